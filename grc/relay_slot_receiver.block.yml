id: relay_slot_receiver
label: Slot Receiver
category: '[Relay]/Node'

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

inputs:
- {domain: stream, dtype: complex, multiplicity: '${ antennas }'}
- {domain: message, id: windows}

outputs:
- {domain: message, id: ticks}
- {domain: message, id: control}
- {domain: message, id: slots, optional: true}

asserts:
- ${ hasattr(node, 'plan') }
- ${ antennas == node.station.rx_antennas }

templates:
  imports: import gr_relay
  make: gr_relay.slot_receiver(${node})

documentation: |-
  A node's receiver: a Frame Detector and a Frame Decoder for control frames, and a Slot Gate for the data slots.

  Node: a Relay Node variable. Antennas: as many as that node receives with.

  in: complex samples from the Radio Source, one stream per antenna. Their rx_time tags give the time; no tag is passed on.
  windows: the slots to cut out, from the Slot Clock.
  ticks: how far the stream has been searched, to the Slot Clock.
  control: the decoded control frames, to its control_in.
  slots: one PDU of samples for each slot that the node listens to, on the master's carrier. The burst should start "lead" samples in.

file_format: 1
