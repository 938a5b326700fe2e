id: relay_radio_source
label: Radio Source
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

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }

asserts:
- ${ hasattr(node, 'radio_port') }
- ${ antennas == node.radio_port.rx_antennas }
- ${ gain is None or abs(gain) < 1000 }
- ${ frequency is None or frequency > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.radio_source(${node})
    self.${id}.set_gain(${gain})
    self.${id}.set_frequency(${frequency})
  callbacks:
  - set_gain(${gain})
  - set_frequency(${frequency})

documentation: |-
  What a node hears. On a USRP the samples received during the node's own bursts are zeros.

  out: complex samples, one stream per antenna, tagged rx_time, rx_rate and rx_freq at the start and after each gap.

  Node: a Relay Node variable. Its radio setting chooses the virtual air, a USRP or the virtual USRP.
  Antennas: as many as the scheme gives this node.
  USRP Gain, USRP Frequency: None takes the scenario's. Both can change while the flowgraph runs. The plain virtual air has neither.

file_format: 1
