id: relay_linear_detector
label: Linear Detector
category: '[Relay]/Link'
flags: [python]

parameters:
- id: antennas
  label: Inputs
  dtype: int
  default: '2'
  hide: part
- id: senders
  label: Senders
  dtype: int
  default: '2'
  hide: part
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '72'
  hide: part
- id: method
  label: Method
  dtype: string
  default: mmse
  options: [zf, mmse]
  option_labels: [Zero forcing, MMSE]
- id: channel
  label: Channel
  dtype: raw
  default: None
  hide: part
- id: noise
  label: Noise Power
  dtype: real
  default: '0'
  hide: part
- id: ports
  label: Ports
  dtype: enum
  default: stream
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: ''
  hide: ${ 'part' if ports == 'stream' else 'all' }

inputs:
- domain: stream
  dtype: complex
  vlen: ${ subcarriers }
  multiplicity: ${ antennas }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }
- domain: message
  id: channel
  optional: true

outputs:
- domain: stream
  dtype: complex
  vlen: ${ subcarriers }
  multiplicity: ${ senders }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 1 <= antennas <= 8 and 1 <= senders <= 8 }
- ${ method == 'mmse' or antennas >= senders }
- ${ 1 <= subcarriers <= 65536 }
- ${ noise >= 0 }
- ${ senders * antennas == 1 or channel is None or hasattr(channel, '__len__') and not isinstance(channel, str) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.linear_detector(
        antennas=${antennas},
        senders=${senders},
        subcarriers=${subcarriers},
        method=${method},
        channel=${channel},
        noise=${noise},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_method(${method})
  - set_channel(${channel})
  - set_noise(${noise})

documentation: |-
  Parts several senders on each subcarrier, by zero forcing or MMSE. With one sender, MMSE is maximum-ratio combining.

  in: subcarrier values, one stream for each antenna or for each slot in which the senders were heard. Each has its own "channel" [sender][subcarrier] and "noise", or the first has those of all. A PDU holds the inputs one after the other.

  channel: a message with the channel, which like the parameter Channel holds until the next message or tag.

  out: each sender's symbols with no bias, and as "noise" what is left on each subcarrier. The first input's other tags go to all outputs.

file_format: 1
