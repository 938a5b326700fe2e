id: relay_air_sink
label: Air Sink
category: '[Relay]/Channel'
flags: [python, throttle]

parameters:
- id: address
  label: Air Address
  dtype: string
  default: tcp://127.0.0.1:19150
- id: node
  label: Node Name
  dtype: string
  default: source
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '0'
  hide: ${ 'part' if sample_rate == 0 else 'none' }
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: part
- id: timeout
  label: Timeout (s)
  dtype: real
  default: '30'
  hide: part

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }
  hide: ${ antennas == 0 }
  optional: ${ antennas == 0 }
- domain: message
  id: promises
  optional: true

outputs:
- domain: message
  id: async_msgs
  optional: true

asserts:
- ${ address.startswith('ipc://') or (address.startswith('tcp://') and address.rfind(':') > 6) }
- ${ 0 < len(node.encode()) <= 1024 }
- ${ 0 <= antennas <= 16 }
- ${ sample_rate >= 0 }
- ${ timeout >= 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.air_sink(
        address=${address},
        node=${node},
        antennas=${antennas},
        sample_rate=${sample_rate},
        length_tag=${length_tag},
        key_file=${key_file},
        timeout=${timeout})

documentation: |-
  Sends one node's samples on the virtual air, as a USRP Sink would. A burst leaves at its tx_time tag, or else as soon as it can; one whose time has passed is dropped. A mean power of 0.04 arrives with the link's SNR.

  in: complex samples, one stream per antenna. Only the first stream's tags are read, and none crosses the air.

  Length Tag: the tag that starts each burst and counts its samples. If empty, the input is one stream, which tx_time, tx_sob and tx_eob tags may cut into bursts.

  promises: from a Slot Clock, for an air in lockstep. With 0 antennas the block sends only these.

  async_msgs: burst_ack, time_error and underflow, in gr-uhd's form.

  Node Name, Antennas: as in the air's scenario.

  Sample Rate: the air refuses the block unless this is its rate. 0 accepts any.

  Key File: the air's key, if it has one.

  Timeout: how long to wait for an air that is absent or silent; 0 is for ever. If the air refuses the block, stays away or dies, the block logs why and finishes.

file_format: 1
