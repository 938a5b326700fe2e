id: relay_diamond_amplifier
label: Diamond Amplifier
category: '[Relay]/Schemes/async-diamond'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: gr_relay.DiamondSlot(1638)
  hide: part
- id: relay
  label: Relay
  dtype: int
  default: '0'
  hide: part
- id: hold
  label: Hold (samples)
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
- ${ relay in (0, 1) }
- ${ 0 <= hold <= slot.span - slot.timing.latency }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.diamond_amplifier(
        slot=${slot},
        relay=${relay},
        hold=${hold},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Scales what a relay heard by a gain that is the mean over many bursts. In half duplex it keeps only one DFT's length of each block, clear of both terminals' block edges, and adds a training that shows the place.

  Hold: samples by which the burst is late.

  in: what a Diamond Sounder of the same relay gives.
  out: samples, with "snr_db"; or nothing, with "forward" false, if no terminal was heard.

file_format: 1
