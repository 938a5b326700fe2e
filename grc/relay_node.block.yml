id: relay_node
label: Relay Node
category: '[Relay]/Node'
flags: [show_id, python, throttle]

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
- id: runs
  label: Runs
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [In other blocks, In this block]
  hide: part
- id: fill
  label: When Idle
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Send nothing, Send random packets]
  hide: part

inputs:
- {domain: message, id: packets_in, optional: true, hide: '${ not runs }'}

outputs:
- {domain: message, id: packets_out, optional: true, hide: '${ not runs }'}

value: ${ gr_relay.Node.load(scenario, name, radio, overrides, send, out) }

asserts:
- ${ radio.lower() in ('', 'virtual', 'usrp', 'virtual-usrp') }

templates:
  imports: import gr_relay
  var_make: self.${id} = ${id} = gr_relay.Node.load(${scenario}, ${name}, ${radio}, ${overrides}, ${send}, ${out}, ${fill})
  make: |-
    % if str(runs) == 'True':
    self.connect(gr_relay.whole_node(${id}, self))
    % endif

documentation: |-
  One node of a scenario. Other blocks can read its frame_format, sample_rate, settings (the scheme's), frame (the [frame] table), and slot(NAME).layout and .codec.

  Runs: in this block, it holds the node's radio, clock and slots. Each slot then has the scheme's own chain, unless you draw one between a Chain Start and a Chain End. Otherwise it is only a variable, for a Whole Node or for the radio blocks, slot blocks and Slot Clock.

  Scenario: a scheme's name, or the full path of a TOML file. SCHEME/scenario.toml is an example's: the one beside the flowgraph, or else the installed one.
  Node: which of the scheme's nodes this is.
  Radio: virtual, usrp or virtual-usrp. Empty takes the scenario's.
  Settings: key=value words as --set takes them, such as "relay=df radio.frequency=2.45G".
  Send File: the file that this node's flow carries. With none, the flow carries the PDUs that reach packets_in.
  Output Folder: where a received file is written. No file is overwritten.
  When Idle: random packets keep a flow without a file busy.

  packets_in, packets_out: datagrams of any length, delivered whole and in order.
  A Function Probe on packet_loss() reads the share lost of the last 100 packets sent.

file_format: 1
