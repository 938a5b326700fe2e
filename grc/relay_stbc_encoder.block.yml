id: relay_stbc_encoder
label: Space-Time Encoder
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
- id: modulation
  label: Modulation
  dtype: string
  default: bpsk
  options: [bpsk, qpsk, 8psk, 16psk, 16qam]
  option_labels: [BPSK, QPSK, 8-PSK, 16-PSK, 16-QAM]
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '72'
  hide: part
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [pdu, stream]
  option_labels: [PDUs, Streams]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: ${ 'part' if ports == 'stream' else 'all' }

inputs:
- domain: stream
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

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
        subcarriers=${subcarriers},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_modulation(${modulation})

documentation: |-
  Maps bits and codes them down each subcarrier, at rate 1 and with unit power over all antennas. One or two antennas send Alamouti's code. Three or four send the quasi-orthogonal code [A B; B A], with the third and fourth symbol turned for full diversity.

  in: bits, one to a byte. The first are repeated to fill the last code block.

  out: complex values in the order [antenna][symbol][subcarrier], for an OFDM modulator per antenna.

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
