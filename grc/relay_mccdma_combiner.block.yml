id: relay_mccdma_combiner
label: MC-CDMA Combiner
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
- id: method
  label: Alignment
  dtype: string
  default: esa
  options: [esa, sa]
  option_labels: [After Despreading (ESA), Before Despreading (SA)]

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ hasattr(codes, 'pairs') }
- ${ 0 <= pair < codes.pairs }
- ${ method in ('esa', 'sa') }

templates:
  imports: import gr_relay
  make: gr_relay.mccdma_combiner(codes=${codes}, pair=${pair}, method=${method})
  callbacks:
  - set_pair(${pair})
  - set_method(${method})

documentation: |-
  Takes one pair's symbols out of the relay's broadcast, with the transpose of the vector that the MC-CDMA Precoder would find for this channel.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: chips, one OFDM symbol after another. Metadata "channel" (complex, one value per subcarrier, from the relay) and "noise" (linear).

  out: unbiased symbols, with the linear "sinrs" of each.

  A PDU that does not fit gives an empty one, with the reason in "error".

file_format: 1
