id: relay_recording_source
label: Recording Source
category: '[Relay]/Radio'
flags: [python]

parameters:
- id: path
  label: Recording
  dtype: file_open
  default: recording.sigmf-meta
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '0'
  hide: ${ 'none' if sample_rate else 'part' }
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: datatype
  label: Raw Datatype
  dtype: string
  default: ''
  hide: part
- id: member
  label: Name in Archive
  dtype: string
  default: ''
  hide: part

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }

asserts:
- ${ len(path) > 0 }
- ${ sample_rate >= 0 }
- ${ 1 <= antennas <= 64 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.recording_source(
        ${path},
        sample_rate=${sample_rate},
        antennas=${antennas},
        repeat=${repeat},
        datatype=${datatype},
        name=${member})
  callbacks:
  - set_repeat(${repeat})

documentation: |-
  Replays a SigMF recording, an archive or a raw file as fast as it is taken; add a Throttle to watch it.

  out: complex samples, one stream per antenna. Each capture begins with the tags rx_time, rx_rate and, if it is known, rx_freq, as a USRP's stream does. Annotations do not become tags.

  Sample Rate: 0 takes the recording's. A raw file needs one.

  Antennas: how many of the recording's channels to put out. Repeat: start again at the end, while the time runs on. It can be switched off while the flowgraph runs.

  Raw Datatype: a SigMF name such as ci16_le, for a raw file whose suffix does not tell. Name in Archive: which recording, if there are several.

file_format: 1
