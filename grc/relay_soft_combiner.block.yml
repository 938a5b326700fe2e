id: relay_soft_combiner
label: Soft Combiner
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: format
  label: Frame Format
  dtype: raw
  default: gr_relay.FrameFormat()

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ hasattr(format, 'burst_samples') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.soft_combiner(
        format=${format})

documentation: |-
  Decodes the copies of a packet together, such as the direct one and the relay's. Put it behind a Frame Decoder with Soft Output.

  Copies have the same metadata round, or else the same sender and sequence. Each copy is answered at once, from all that have come so far; the metadata copies counts them.

file_format: 1
