id: relay_group_decoder
label: ML Group Decoder
category: '[Relay]/Schemes/coop-ofdma'
flags: [python]

parameters:
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '16'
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
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk]
  option_labels: [BPSK, QPSK]
- id: limit
  label: LLR limit
  dtype: real
  default: '12'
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
- ${ group_size in (2, 4) }
- ${ 0 < subcarriers <= 65536 and subcarriers % group_size == 0 }
- ${ precoding in ('inter-block', 'none') }
- ${ modulation in ('bpsk', 'qpsk') }
- ${ limit > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.group_decoder(
        subcarriers=${subcarriers},
        group_size=${group_size},
        precoding=${precoding},
        modulation=${modulation},
        limit=${limit},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_precoding(${precoding})
  - set_modulation(${modulation})
  - set_limit(${limit})

documentation: |-
  Undoes the Inter-Block Precoder and the Subcarrier Grouper, for one user or for two that overlap. It gives the result of trying every candidate of each group.

  LLR limit: larger values are cut off. A lower limit is faster, and changes no decision.

  in: complex values [cycles, R, N/2]: R equations for each of a block's N/2 subcarriers, in white noise of variance 1. Metadata "channel" [C, R, users, 2 blocks, N/2], "equations" (R, by default 2) and "users" (1 or 2, by default 1). The cycles are shared out evenly among the C channels, in order.

  out: floats [cycles, users, bits], max-log ln P(0)/P(1). Their signs are the most likely bits. If the sizes do not fit, the PDU is empty, its "stage" is payload and "error" says why.

file_format: 1
