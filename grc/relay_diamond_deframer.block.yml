id: relay_diamond_deframer
label: Diamond Deframer
category: '[Relay]/Schemes/async-diamond'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: gr_relay.DiamondSlot(1638)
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
- ${ hasattr(slot, 'span') and hasattr(slot, 'timing') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.diamond_deframer(
        slot=${slot},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Takes the used subcarriers out of a soft Subcarrier Viterbi's rows, for a Packet Decoder.

  in: rows with their "weights", and the survey's "row_noise" (1 without it).
  out: symbols with their linear "sinrs".

file_format: 1
