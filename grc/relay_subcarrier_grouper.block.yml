id: relay_subcarrier_grouper
label: Subcarrier Grouper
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
- ${ 0 < subcarriers <= 65536 and subcarriers % group_size == 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.subcarrier_grouper(
        subcarriers=${subcarriers},
        group_size=${group_size},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Puts the J values of each group as far apart as N subcarriers allow: group k goes to k, k + N/J, and so on. The lower N/2 are block 1, and the others block 2.

  in: cycles of N complex values, group after group.

  out: each cycle as block 1 and then block 2. If the size does not fit, the PDU is empty, its "stage" is payload and "error" says why.

file_format: 1
