id: relay_slot_clock
label: Slot Clock
category: '[Relay]/Node'

parameters:
- id: node
  label: Node
  dtype: raw
  default: node

inputs:
- {domain: message, id: ticks}
- {domain: message, id: control_in}
- {domain: message, id: data_in, optional: true}
- {domain: message, id: packets_in, optional: true}

outputs:
- {domain: message, id: windows}
- {domain: message, id: promises}
- {domain: message, id: control_out}
- {domain: message, id: data_out, optional: true}
- {domain: message, id: packets_out, optional: true}

asserts:
- ${ hasattr(node, 'plan') }

templates:
  imports: import gr_relay
  make: gr_relay.slot_clock(${node}, self)

documentation: |-
  Runs a node's timetable. It follows the master's beacon, sends control frames, repeats lost packets, and decides each slot one turnaround before it is due. It stops the flowgraph when the files have arrived or the network has stalled.

  Node: a Relay Node variable.

  ticks, control_in: from the Slot Receiver. windows: back to it.
  data_in: each slot that the node listens to, after the scheme's receive blocks.
  data_out: each slot that the node sends in, before the scheme's transmit blocks.
  control_out: to the Slot Transmitter. promises: to the Radio Sink.
  packets_in, packets_out: datagrams of any length, delivered whole and in order, when the node sends no file.

  Every block between the Slot Receiver and data_in, and between data_out and the Slot Transmitter, must answer each PDU with one and keep its metadata.

file_format: 1
