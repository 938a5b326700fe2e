id: relay_chain_end
label: Chain End
category: '[Relay]/Node'
flags: [python]

parameters:
- id: node
  label: Node
  dtype: raw
  default: node
  hide: part
- id: slots
  label: Slots
  dtype: string
  default: source
  hide: part

inputs:
- {domain: message, id: in}

asserts:
- ${ hasattr(node, 'plan') }
- ${ all(node.slot(name) for name in slots.split()) }

templates:
  imports: import gr_relay
  make: gr_relay.chain_end(${node}, ${slots})

documentation: |-
  Ends the chain of a Chain Start with the same node and slots.

  in: where the node listens, what its role takes: packets, or what it is to forward. Where it sends, each antenna's samples.

file_format: 1
