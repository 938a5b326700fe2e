id: relay_compute_forward
label: Compute and Forward
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [qpsk, 16qam, 64qam]
  option_labels: [QPSK, 16-QAM, 64-QAM]
- id: variant
  label: Variant
  dtype: string
  default: nearest-sum
  options: [nearest-sum, integer]
  option_labels: [Nearest Sum, Integer]

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ modulation in ('qpsk', '16qam', '64qam') }
- ${ variant in ('nearest-sum', 'integer') }

templates:
  imports: import gr_relay
  make: gr_relay.compute_forward(modulation=${modulation}, variant=${variant})

documentation: |-
  Two senders arrive in phase, as r = g1 a1 + g2 a2 + noise. The block decides the sum k1 a1 + k2 a2 on each subcarrier, without deciding either symbol.

  Variant: Nearest Sum takes k = g. Integer searches coprime pairs up to 8 for the highest computation rate, and scales r by the MMSE factor.

  in: complex values, symbol after symbol. Metadata "gains" (floats: g1 on each subcarrier, then g2) and "noise" (the linear variance of a value). A PDU without gains passes unchanged.

  out: the sums at unit mean energy, with "weights" (k over its length, laid out as the gains) and "forward" true. If the sizes do not fit, it is empty and forward is false.

file_format: 1
