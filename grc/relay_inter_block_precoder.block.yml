id: relay_inter_block_precoder
label: Inter-Block Precoder
category: '[Relay]/Schemes/coop-ofdma'
flags: [python]

parameters:
- id: group_size
  label: Group size
  dtype: int
  default: '2'
- id: precoding
  label: Precoding
  dtype: string
  default: inter-block
  options: [inter-block, none]
  option_labels: [Inter-Block, None]

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ group_size in (2, 4) }
- ${ precoding in ('inter-block', 'none') }

templates:
  imports: import gr_relay
  make: gr_relay.inter_block_precoder(group_size=${group_size}, precoding=${precoding})
  callbacks:
  - set_precoding(${precoding})

documentation: |-
  Multiplies each J symbols by the unitary matrix U[i, m] = exp(j pi (4i + 1) m / (2J)) / sqrt(J), so that any one output tells them all. J is the group size, 2 or 4.

  in: complex symbols, a multiple of J.

  out: as many precoded values, for the Subcarrier Grouper. If the size does not fit, the PDU is empty, its "stage" is payload and "error" says why.

file_format: 1
