id: relay_whole_node
label: Whole Node
category: '[Relay]/Node'
flags: [python, throttle]

parameters:
- id: node
  label: Node
  dtype: raw
  default: node

inputs:
- {domain: message, id: packets_in, optional: true}

outputs:
- {domain: message, id: packets_out, optional: true}

asserts:
- ${ hasattr(node, 'plan') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.whole_node(${node}, self)
    self.connect(self.${id})

documentation: |-
  A complete node of any scheme, from its radio source to its radio sink, as gr-relay run builds it. Use it for the nodes that you do not want to look into.

  Node: a Relay Node variable.

  packets_in, packets_out: datagrams of any length, delivered whole and in order, when the node sends no file.
  A Function Probe on packet_loss() reads the share lost of the last 100 packets sent.

file_format: 1
