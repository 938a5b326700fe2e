id: relay_diamond_survey
label: Diamond Survey
category: '[Relay]/Schemes/async-diamond'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: gr_relay.DiamondSlot(1638)
  hide: part
- id: terminal
  label: Terminal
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
- ${ hasattr(slot, 'span') and hasattr(slot, 'timing') }
- ${ terminal in (0, 1) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.diamond_survey(
        slot=${slot},
        terminal=${terminal},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Chooses from the two relays' delays where to cut, and works out the gains of the partner's early and late copy in each block.

  in: what a terminal's Diamond Sounder gives.
  out: the window, or nothing if the partner was not heard. With it come "cut_starts" and "cut_length" for Cut and Accumulate; "early", "late", "block_delay", "shift" and "frames" for the Subcarrier Viterbi; "row_noise" and "snr_db"; and for the node's report "count.case_N", "count.block_delay_N" and "mean.delay_difference".

file_format: 1
