id: relay_radio_sink
label: Radio Sink
category: '[Relay]/Radio'
flags: [python, throttle]

parameters:
- id: node
  label: Node
  dtype: raw
  default: node
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: gain
  label: USRP Gain (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if gain is None else 'none' }
- id: frequency
  label: USRP Frequency (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if frequency is None else 'none' }

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }
- domain: message
  id: promises
  optional: true

outputs:
- domain: message
  id: async_msgs
  optional: true

asserts:
- ${ hasattr(node, 'radio_port') }
- ${ antennas == node.radio_port.tx_antennas }
- ${ gain is None or abs(gain) < 1000 }
- ${ frequency is None or frequency > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.radio_sink(${node})
    self.${id}.set_gain(${gain})
    self.${id}.set_frequency(${frequency})
  callbacks:
  - set_gain(${gain})
  - set_frequency(${frequency})

documentation: |-
  Sends a node's bursts. Sending from a USRP needs a licence, or cables with attenuators.

  in: complex samples, one stream per antenna, the first tagged tx_time and packet_len. No tag crosses the air.
  promises: from the Slot Clock; a lockstep air waits for them.
  async_msgs: what became of each burst, as gr-uhd's sink reports it.

  Node: a Relay Node variable. Its radio setting chooses the virtual air, a USRP or the virtual USRP.
  Antennas: as many as the scheme gives this node.
  USRP Gain, USRP Frequency: None takes the scenario's. Both can change while the flowgraph runs. The plain virtual air has neither.

file_format: 1
