id: relay_pdu_function
label: PDU Function
category: '[Relay]/Node'

parameters:
- id: function
  label: Function
  dtype: raw
  default: 'lambda pdu: pdu.replace(pdu.data)'
- id: arguments
  label: Arguments
  dtype: raw
  default: '{}'
  hide: ${ 'none' if arguments else 'part' }

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ callable(function) }
- ${ isinstance(arguments, dict) }

templates:
  imports: import gr_relay
  make: gr_relay.pdu_function(${function}, arguments=${arguments})
  callbacks:
  - set_arguments(${arguments})

documentation: |-
  Answers each PDU with a Python function's result.

  Function: takes a gr_relay.Pdu, whose data is a NumPy array and whose meta is a dict, and returns one. pdu.replace(new_data, key=value) keeps the metadata.

  Arguments: more keyword arguments for it, which follow a slider or a variable while the flowgraph runs. With {'gain': gain}, write lambda pdu, gain: pdu.replace(gain * pdu.data).

  in: any PDU.

  out: one PDU for each on in. If the function raises an exception, it is empty and has the reason in "error".

file_format: 1
