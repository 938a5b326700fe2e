id: relay_stbc_encoder
label: Space-Time Encoder
category: '[Relay]/Relaying'
flags: [python]

parameters:
- {id: antennas, label: Antennas, dtype: int, default: '2'}
- id: modulation
  label: Modulation
  dtype: string
  default: bpsk
  options: [bpsk, qpsk, 8psk, 16psk, 16qam]
  option_labels: [BPSK, QPSK, 8-PSK, 16-PSK, 16-QAM]
- {id: subcarriers, label: Subcarriers, dtype: int, default: '72', hide: part}

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ 1 <= antennas <= 4 }
- ${ 1 <= subcarriers <= 65536 }
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16psk', '16qam') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.stbc_encoder(
        antennas=${antennas},
        modulation=${modulation},
        subcarriers=${subcarriers})
  callbacks:
  - set_modulation(${modulation})

documentation: |-
  Maps bits and codes them down each subcarrier, at rate 1 and with unit power over all antennas. One or two antennas send Alamouti's code. Three or four send the quasi-orthogonal code [A B; B A], with the third and fourth symbol turned for full diversity.

  in: bits, one to a byte. The first are repeated to fill the last code block.

  out: complex values in the order [antenna][symbol][subcarrier], for an OFDM modulator per antenna.

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
