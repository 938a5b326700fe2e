id: relay_user_separator
label: User Separator
category: '[Relay]/Schemes/coop-ofdma'
flags: [python]

parameters:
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
  dtype: float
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

templates:
  imports: import gr_relay
  make: |-
    gr_relay.user_separator(
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Orders the ML Group Decoder's LLRs for a Packet Decoder of two senders.

  in: LLRs [cycles, users, bits], with the metadata "users" and, if that is 2, "cycles".
  out: all of the first user's, then all of the second's.

file_format: 1
