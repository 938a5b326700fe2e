id: relay_slot_detector
label: Slot Detector
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: method
  label: Method
  dtype: string
  default: mmse
  options: [zf, weighted-zf, mmse]
  option_labels: [Zero forcing, Weighted zero forcing, MMSE]
- id: last_slot
  label: Last Slot
  dtype: string
  default: ''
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
- ${ hasattr(slot, 'data_rows') and slot.ports <= 8 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.slot_detector(
        slot=${slot},
        method=${method},
        last_slot=${last_slot},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_method(${method})

documentation: |-
  Parts a slot's ports by linear filters that follow the tracked channel. For SC-FDMA it also despreads.

  Last Slot: with a name here it keeps the rows of a round's earlier slots, answers them with nothing, and detects from all in that slot.

  in: what a Slot Demodulator gives.
  out: each port's unbiased symbols, with their linear "sinrs".

file_format: 1
