id: relay_role_stage
label: Role Stage
category: '[Relay]/Node'

parameters:
- id: node
  label: Node
  dtype: raw
  default: node
- id: stage
  label: Stage
  dtype: string
  default: relay

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ hasattr(node, 'plan') }
- ${ len(stage) > 0 }

templates:
  imports: import gr_relay
  make: gr_relay.role_stage(${node}, ${stage})

documentation: |-
  One stage of a node's chains, set up as gr-relay run sets it up. It puts the Python of your own scheme into a flowgraph.

  Node: a Relay Node variable.
  Stage: a name from the role's receive_chain() or transmit_chain(), or that of a block or function in its chains(). A name from release 0.1.0 stands for the blocks that replaced it.

  in: one slot as a PDU, from the stage before.
  out: one PDU for each on in, with its metadata. What they hold is the scheme's choice.

file_format: 1
