id: relay_code_block_channel
label: Code Block Channel
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: senders
  label: Senders
  dtype: int
  default: '1'
- id: block_rows
  label: Block Rows
  dtype: int
  default: '1'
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
- ${ hasattr(slot, 'data_rows') }
- ${ senders >= 1 and slot.ports % senders == 0 }
- ${ block_rows >= 1 and len(slot.data_rows) % block_rows == 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.code_block_channel(
        slot=${slot},
        senders=${senders},
        block_rows=${block_rows},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Readies a received slot for the Interference Canceller or the Space-Time Decoder: it scales every antenna to unit noise, and averages the tracked channel over each code block.

  Senders: the slot's ports are their antennas, sender after sender. Each of a sender's T antennas trains with 1/T of its power.
  Block Rows: the symbol periods in a code block: 2 for Alamouti's code, 4 for those of three or four antennas.

  in: what a Slot Demodulator gives.
  out: the rows, with "channel" [sender][antenna][their antenna][code block][subcarrier]. "present" and "snr_db" become those of senders.

file_format: 1
