id: relay_soft_combiner
label: Soft Combiner
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: format
  label: Frame Format
  dtype: raw
  default: gr_relay.FrameFormat()
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: ${ 'part' if ports == 'stream' else 'all' }

inputs:
- domain: stream
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(format, 'burst_samples') }
- ${ ports == 'pdu' or len(length_tag) > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.soft_combiner(
        format=${format},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Decodes the copies of a packet together, such as the direct one and the relay's. Put it behind a Frame Decoder with Soft Output.

  Copies have the same metadata round, or else the same sender and sequence. Each copy is answered at once, from all that have come so far; the metadata copies counts them.

  Ports: with streams, each burst that starts with Length Tag stands for a PDU. The tags on its first item are the metadata, and all tags go to the first item of the answer.

file_format: 1
