id: relay_chain_start
label: Chain Start
category: '[Relay]/Node'
flags: [python]

parameters:
- id: node
  label: Node
  dtype: raw
  default: node
- id: slots
  label: Slots
  dtype: string
  default: source
- id: active
  label: Active
  dtype: bool
  default: 'True'
  hide: part

outputs:
- {domain: message, id: out}

asserts:
- ${ hasattr(node, 'plan') }
- ${ all(node.slot(name) for name in slots.split()) }

templates:
  imports: import gr_relay
  make: gr_relay.chain_start(${node}, ${slots}, ${active})
  callbacks:
  - set_active(${active})

documentation: |-
  Starts a chain that replaces the scheme's own in these slots. End it with a Chain End of the same node and slots. Every block between them must answer each PDU with one, and keep its metadata.

  Node: a Relay Node that runs.
  Slots: one name, or several that share the chain. With none it stays idle.
  Active: it may change while the node runs, to switch between chains. With none active, the scheme's own runs.

  out: where the node listens, each slot's window of samples. Where it sends, what its role gives: a packet, or what it has to forward.

file_format: 1
