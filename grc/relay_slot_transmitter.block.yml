id: relay_slot_transmitter
label: Slot Transmitter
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
- {domain: message, id: control}
- {domain: message, id: bursts, optional: true}

outputs:
- {domain: stream, dtype: complex, multiplicity: '${ antennas }'}

asserts:
- ${ hasattr(node, 'plan') }
- ${ antennas == node.station.tx_antennas }

templates:
  imports: import gr_relay
  make: gr_relay.slot_transmitter(${node})

documentation: |-
  A node's transmitter: a Frame Encoder for control frames, and a Burst Streamer that sends everything at its time, on the master's carrier.

  Node: a Relay Node variable. Antennas: as many as that node sends with.

  control: control frames as PDUs of bytes, from the Slot Clock.
  bursts: PDUs of samples with unit symbol energy and the Slot Clock's metadata.
  out: one stream per antenna, for the Radio Sink. Each burst begins with gr-uhd's tags tx_time and packet_len.

file_format: 1
