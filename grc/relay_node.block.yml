id: relay_node
label: Relay Node
category: '[Relay]/Node'
flags: [show_id, python]

parameters:
- id: scenario
  label: Scenario
  dtype: string
  default: one-way
- id: name
  label: Node
  dtype: string
  default: relay
- id: radio
  label: Radio
  dtype: string
  default: ''
- id: overrides
  label: Settings
  dtype: string
  default: ''
  hide: part
- id: send
  label: Send File
  dtype: file_open
  default: ''
  hide: ${ 'none' if send else 'part' }
- id: out
  label: Output Folder
  dtype: string
  default: received
  hide: part

value: ${ gr_relay.Node.load(scenario, name, radio, overrides, send, out) }

asserts:
- ${ radio.lower() in ('', 'virtual', 'usrp', 'virtual-usrp') }

templates:
  imports: import gr_relay
  var_make: self.${id} = ${id} = gr_relay.Node.load(${scenario}, ${name}, ${radio}, ${overrides}, ${send}, ${out})

documentation: |-
  One node of a scenario. The radio blocks, the slot blocks and the slot clock all take this variable.
  Other blocks can read its frame_format, sample_rate, settings (the scheme's) and frame (the [frame] table).

  Scenario: a scheme's name, or the full path of a TOML file.
  Node: which of the scheme's nodes this is.
  Radio: virtual, usrp or virtual-usrp. Empty takes the scenario's.
  Settings: key=value words as --set takes them, such as "relay=df radio.frequency=2.45G".
  Send File: the file that this node's flow carries. With none, the flow carries the PDUs that reach the slot clock's packets_in.
  Output Folder: where a received file is written. No file is overwritten.

file_format: 1
