id: relay_pnc_demapper
label: PNC Demapper
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [qpsk, bpsk]
  option_labels: [QPSK, BPSK]

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ modulation in ('qpsk', 'bpsk') }

templates:
  imports: import gr_relay
  make: gr_relay.pnc_demapper(modulation=${modulation})
  callbacks:
  - set_modulation(${modulation})

documentation: |-
  The map of physical-layer network coding: from y = g1 x1 + g2 x2 + noise it gives the XOR of the two senders' bits, without deciding either. The gains need not be equal.

  in: complex sums. Metadata "gains" (complex: g1 for each sum and then g2, or just the two; by default 1) and "noise" (linear: one, or one for each sum).

  out: floats, the max-log ln P(0)/P(1) of each bit.

  A PDU that does not fit gives an empty one, with the reason in "error".

file_format: 1
