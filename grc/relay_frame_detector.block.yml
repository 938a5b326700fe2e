id: relay_frame_detector
label: Frame Detector
category: '[Relay]/Frames'
flags: [python]

parameters:
- id: format
  label: Frame Format
  dtype: raw
  default: gr_relay.FrameFormat()
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '1.92e6'
- id: kind
  label: Kind
  dtype: int
  default: '-1'
  options: ['-1', '0', '1']
  option_labels: [All, Data, Control]
- id: threshold_db
  label: Threshold (dB)
  dtype: real
  default: '-6'

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: out
- domain: message
  id: ticks
  optional: true

asserts:
- ${ hasattr(format, 'burst_samples') }
- ${ sample_rate > 0 }
- ${ -1 <= kind <= 3 }
- ${ -40 <= threshold_db <= 70 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.frame_detector(
        format=${format},
        sample_rate=${sample_rate},
        kind=${kind},
        threshold_db=${threshold_db})
  callbacks:
  - set_threshold_db(${threshold_db})

documentation: |-
  Finds frames at any input level and with up to 3 subcarriers of carrier offset.

  in: complex samples. Of the tags only rx_time is read, and none is passed on.

  out: a PDU of samples for each frame whose header can be read, for a Frame Decoder or a relay block. Its metadata has the header, and the times "sample" and "end" (time x rate).

  ticks: tells a Slot Clock how far the stream has been searched.

  Sample Rate: turns rx_time tags into the sample counts of the metadata. A jump in them restarts the search.

  Threshold: frames whose Es/N0 seems lower are ignored. It is a squelch; noise is rejected without it.

  Kind: which frames to report, by the kind in their header.

file_format: 1
