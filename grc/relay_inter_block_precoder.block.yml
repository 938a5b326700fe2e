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
- ${ group_size in (2, 4) }
- ${ precoding in ('inter-block', 'none') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.inter_block_precoder(
        group_size=${group_size},
        precoding=${precoding},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_precoding(${precoding})

documentation: |-
  Multiplies each J symbols by the unitary matrix U[i, m] = exp(j pi (4i + 1) m / (2J)) / sqrt(J), so that any one output tells them all. J is the group size, 2 or 4.

  in: complex symbols, a multiple of J.

  out: as many precoded values, for the Subcarrier Grouper. If the size does not fit, the PDU is empty, its "stage" is payload and "error" says why.

file_format: 1
