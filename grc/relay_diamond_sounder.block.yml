id: relay_diamond_sounder
label: Diamond Sounder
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
  default: '-1'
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
- ${ relay in (-1, 0, 1) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.diamond_sounder(
        slot=${slot},
        relay=${relay},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Finds delays and impulse responses in a slot's trainings. The three sources are terminal 0, terminal 1 and the relay itself.

  Relay: the one that listens, or -1 for a terminal.

  in: a window.
  out: the same, with "arrivals" (-1 if unheard) and "energies" [relay][source], "noise" [relay] and the power at each delay as "profiles" [relay][source][delay]. A relay has only its own row of each. A terminal also gets "taps" [relay][terminal][training][lag].

file_format: 1
