id: relay_mccdma_precoder
label: MC-CDMA Precoder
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
  make: gr_relay.mccdma_precoder(codes=${codes}, pair=${pair}, method=${method})
  callbacks:
  - set_pair(${pair})
  - set_method(${method})

documentation: |-
  Finds the transmit vector with which a user reaches the relay on its pair's code, in phase with its partner and outside all other pairs' codes. Put it before the MC-CDMA Spreader.

  Alignment: ESA takes the vector with the highest gain after despreading. SA inverts the channel on each subcarrier.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: any data. Metadata "channel" (complex, one value per subcarrier, to the relay) and, so that the stronger user backs off, "partner_channel". A PDU without a channel passes unchanged, with "precoded" false.

  out: the same data, with "weights": one value per subcarrier, of norm 1 or less in each group.

  A PDU that does not fit gives an empty one, with the reason in "error".

file_format: 1
