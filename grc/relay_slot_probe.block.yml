id: relay_slot_probe
label: Slot Probe
category: '[Relay]/Node'
flags: [python]

parameters:
- id: key
  label: Metadata
  dtype: string
  default: ''
  hide: ${ 'none' if key else 'part' }
- id: points
  label: Points
  dtype: int
  default: '1024'
  hide: part
- id: parts
  label: Parts
  dtype: int
  default: '1'
  hide: part
- id: part
  label: Part
  dtype: int
  default: '0'
  hide: part

inputs:
- {domain: message, id: in}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ 1 <= points <= 65536 }
- ${ 0 <= part < parts <= 65536 }

templates:
  imports: import gr_relay
  make: gr_relay.slot_probe(${key}, ${points}, ${parts}, ${part})

documentation: |-
  Shows what passes between two blocks of a chain in a stock display. It never holds the chain back.

  Metadata: a key to show, such as channel. Empty shows the data.
  Parts, Part: only one of so many equal parts, such as one sender's.

  in: PDUs. Those with nothing to show are skipped.
  out: Points values for each: thinned out evenly if there are more, and repeated if fewer. They come twice, because the stock Vector Sink plots the vector after the one that it is given.

file_format: 1
