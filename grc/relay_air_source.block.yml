id: relay_air_source
label: Air Source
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
  default: relay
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
- id: listen_only
  label: Listen Only
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }

asserts:
- ${ address.startswith('ipc://') or (address.startswith('tcp://') and address.rfind(':') > 6) }
- ${ 0 < len(node.encode()) <= 1024 }
- ${ 1 <= antennas <= 16 }
- ${ sample_rate >= 0 }
- ${ timeout >= 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.air_source(
        address=${address},
        node=${node},
        antennas=${antennas},
        sample_rate=${sample_rate},
        listen_only=${listen_only},
        key_file=${key_file},
        timeout=${timeout})

documentation: |-
  What one node hears on the virtual air, as a USRP Source would deliver it. Start the air with "gr-relay air SCENARIO" or a Virtual Air block.

  out: complex samples, one stream per antenna, tagged rx_time, rx_rate and rx_freq at the start and after each gap. A sender's tags do not arrive.

  Listen Only: take a copy of what the node hears, beside the node itself. Such a listener never holds up the air.

  Node Name, Antennas: as in the air's scenario.

  Sample Rate: the air refuses the block unless this is its rate. 0 accepts any.

  Key File: the air's key, if it has one.

  Timeout: how long to wait for an air that is absent or silent; 0 is for ever. If the air refuses the block, stays away or dies, the block logs why and finishes.

file_format: 1
