id: relay_mccdma_spreader
label: MC-CDMA Spreader
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: spreading_codes
- id: pair
  label: Pair
  dtype: int
  default: '0'

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ hasattr(codes, 'pairs') }
- ${ 0 <= pair < codes.pairs }

templates:
  imports: import gr_relay
  make: gr_relay.mccdma_spreader(codes=${codes}, pair=${pair})
  callbacks:
  - set_pair(${pair})

documentation: |-
  Spreads each symbol over the subcarriers of one group, keeping its energy.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: complex symbols. Metadata "weights" from the MC-CDMA Precoder; without them the pair's plain code is used.

  out: chips, one OFDM symbol after another. Zeros fill the last.

  A PDU that does not fit gives an empty one, with the reason in "error".

file_format: 1
