id: relay_stbc_decoder
label: Space-Time Decoder
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: source_antennas
  label: Source Antennas
  dtype: int
  default: '2'
- id: relay_antennas
  label: Relay Antennas
  dtype: int
  default: '2'
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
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
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: float
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 1 <= source_antennas <= 4 }
- ${ 1 <= relay_antennas <= 4 }
- ${ 1 <= antennas <= 4 }
- ${ 1 <= subcarriers <= 65536 }
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16psk', '16qam') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.stbc_decoder(
        source_antennas=${source_antennas},
        relay_antennas=${relay_antennas},
        antennas=${antennas},
        modulation=${modulation},
        subcarriers=${subcarriers},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_modulation(${modulation})

documentation: |-
  Decodes what a Space-Time Re-encoder sent, weighing the noise of both hops. The symbols of a quasi-orthogonal source are searched in pairs.

  in: complex values [antenna][symbol][subcarrier]. Metadata "channel": [antenna][relay antenna][segment][subcarrier], and "noise": the linear power of a value's noise (default 1).

  out: floats, ln P(0)/P(1) of the source's bits and then of the padding. "header_ok" is false if the relay's header was damaged; the relay is then taken to have heard no noise.

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
