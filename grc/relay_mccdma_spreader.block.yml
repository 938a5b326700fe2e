id: relay_mccdma_spreader
label: MC-CDMA Spreader
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: spreading_codes
  hide: part
- id: pair
  label: Pair
  dtype: int
  default: '0'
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
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(codes, 'pairs') }
- ${ 0 <= pair < codes.pairs }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.mccdma_spreader(
        codes=${codes},
        pair=${pair},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_pair(${pair})

documentation: |-
  Spreads each symbol over the subcarriers of one group, keeping its energy.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: symbols, with "weights" from the MC-CDMA Precoder; without them the pair's plain code is used.
  out: chips, one OFDM symbol after another. Zeros fill the last.

file_format: 1
