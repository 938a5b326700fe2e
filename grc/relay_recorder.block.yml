id: relay_recorder
label: SigMF Recorder
category: '[Relay]/Radio'
flags: [python]

parameters:
- id: path
  label: Recording
  dtype: file_save
  default: recording
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: 1.92e6
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: scenario
  label: Scenario
  dtype: raw
  default: None
  hide: part
- id: frame_format
  label: Frame Format
  dtype: raw
  default: None
  hide: part
- id: overwrite
  label: Existing Recording
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Refuse, Overwrite]

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }
- domain: message
  id: annotations
  optional: true

asserts:
- ${ len(path) > 0 }
- ${ sample_rate > 0 }
- ${ 1 <= antennas <= 64 }
- ${ scenario is None or isinstance(scenario, dict) or hasattr(scenario, 'to_dict') }
- ${ frame_format is None or hasattr(frame_format, 'burst_samples') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.recorder(
        ${path},
        ${sample_rate},
        antennas=${antennas},
        scenario=${scenario},
        frame_format=${frame_format},
        overwrite=${overwrite})

documentation: |-
  Records one stream per antenna as SigMF. When the flowgraph stops, the files get their names and each frame gets an annotation.

  in: complex samples. Of the first stream's tags, a jump in rx_time opens a new capture, and rx_freq gives its frequency or marks a retuning. Other tags are not stored.

  Recording: the path without a suffix.

  Scenario: node.scenario, to store it and to find its frames. Frame Format: the frames to find where there is no scenario. With neither, each waveform is tried at the default numerology.

  annotations: dictionaries or PDUs with sample (round(time * rate)), length and label, for bursts that have no standard header.

file_format: 1
