id: relay_diamond_modulator
label: Diamond Modulator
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
- ${ terminal in (0, 1) }
- ${ 0 <= hold <= slot.span }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.diamond_modulator(
        slot=${slot},
        terminal=${terminal},
        hold=${hold},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Makes a terminal's burst: OFDM blocks with a long prefix, between trainings.

  Hold: samples by which the burst is late.

  in: a packet's symbols. Their first ones fill the rest of the slot.
  out: samples.

file_format: 1
