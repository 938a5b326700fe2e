id: relay_burst_streamer
label: Burst Streamer
category: '[Relay]/Node'

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '1.92e6'
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.2'
- id: peak
  label: Peak Limit
  dtype: real
  default: '0.7'
  hide: part
- id: pad_front
  label: Zeros Before
  dtype: int
  default: '0'
  hide: part
- id: pad_back
  label: Zeros After
  dtype: int
  default: '0'
  hide: part
- id: hold
  label: Hold (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if hold else 'part' }

inputs:
- {domain: message, id: in}

outputs:
- {domain: stream, dtype: complex, multiplicity: '${ antennas }'}

asserts:
- ${ sample_rate > 0 }
- ${ 1 <= antennas <= 16 }
- ${ amplitude >= 0 and peak > 0 }
- ${ 0 <= pad_front <= 2**24 and 0 <= pad_back <= 2**24 }
- ${ 0 <= hold <= 1e6 }

templates:
  imports: import gr_relay
  make: gr_relay.burst_streamer(${sample_rate}, ${antennas}, ${amplitude}, ${peak}, ${pad_front}, ${pad_back}, ${hold})
  callbacks:
  - set_amplitude(${amplitude})
  - set_peak(${peak})
  - set_pad_front(${pad_front})
  - set_pad_back(${pad_back})
  - set_hold(${hold})

documentation: |-
  Turns PDUs of samples into the bursts that a USRP sink takes: packet_len and tx_time tags, zero padding, a safe peak. A burst may have any length.

  in: complex samples, antenna after antenna. The metadata "antennas" says how many it holds, if not all. Other messages are logged and dropped.
  out: one stream per antenna, with nothing between bursts. Each burst's first sample has the tag packet_len, and tx_time if it has a time. No other metadata becomes a tag.

  A burst's time is its metadata "sample" (time x rate) or "tx_time", plus Hold. So a frame from the Frame Detector is answered Hold seconds after it arrived.
  A burst whose I or Q would pass Peak Limit is scaled down as a whole.
  Amplitude, Peak Limit, the zeros and Hold can change while the flowgraph runs, from the next burst on.

file_format: 1
