id: relay_pdu_function
label: PDU Function
category: '[Relay]/Node'

parameters:
- id: function
  label: Function
  dtype: raw
  default: 'lambda pdu: pdu.replace(pdu.data)'

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ callable(function) }

templates:
  imports: import gr_relay
  make: gr_relay.pdu_function(${function})

documentation: |-
  Answers each PDU with a Python function's result.

  Function: takes a gr_relay.Pdu, whose data is a NumPy array and whose meta is a dict, and returns one. pdu.replace(new_data, key=value) keeps the metadata.

file_format: 1
