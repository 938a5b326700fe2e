id: relay_af_relay
label: Amplify and Forward
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: format
  label: Frame Format
  dtype: raw
  default: gr_relay.FrameFormat()
- id: gain_mode
  label: Gain Mode
  dtype: string
  default: variable
  options: [variable, fixed]
  option_labels: [Variable, Fixed]
- id: gain
  label: Fixed Gain
  dtype: real
  default: '0'
  hide: ${ 'none' if gain_mode == 'fixed' else 'all' }
- id: forward_failed
  label: Forward Undetected
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if format is None else 'none' }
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
- id: vlen
  label: Vector Length
  dtype: int
  default: '1'
  hide: ${ 'part' if format is None else 'all' }
- id: frame_items
  label: Items in a Burst
  dtype: int
  default: '1024'
  hide: ${ 'part' if format is None and ports == 'stream' and not length_tag else 'all' }

inputs:
- domain: stream
  dtype: complex
  vlen: ${ vlen if format is None else 1 }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  vlen: ${ vlen if format is None else 1 }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ format is None or hasattr(format, 'burst_samples') }
- ${ gain >= 0 }
- ${ ports == 'pdu' or format is None or len(length_tag) > 0 }
- ${ 1 <= vlen <= 65536 }
- ${ frame_items >= 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.af_relay(
        format=${format},
        gain_mode=${gain_mode},
        gain=${gain},
        forward_failed=${forward_failed},
        ports='${ports}',
        length_tag=${length_tag},
        vlen=${vlen},
        frame_items=${frame_items})
  callbacks:
  - set_gain(${gain})

documentation: |-
  Cuts the burst out of a Frame Detector's PDU or a slot, takes out its own DC offset, and scales the burst to unit symbol energy. Noise, channel and carrier offset travel on.

  Gain Mode: Variable measures signal plus noise on each preamble. Fixed uses their mean over the last 1000 bursts or so, or Fixed Gain (a linear amplitude) if that is not 0.

  Where no preamble is found, the output is empty and its metadata forward is false, unless Forward Undetected is set.

  Frame Format None: the input is bare samples, or vectors of subcarrier values. Each burst is scaled to unit mean power, and gets the tag gain. The power heard is that of the tags channel and noise if vectors have them, and is measured otherwise. Both leave scaled, and all tags stay in place. With no Length Tag, a burst is Items in a Burst long.

  Ports: with streams and a Frame Format, each burst that starts with Length Tag stands for a PDU. The tags on its first item are the metadata, and all tags go to the first item of the answer. For a radio's endless stream use the Burst Relay.

file_format: 1
