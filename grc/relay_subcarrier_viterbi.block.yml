id: relay_subcarrier_viterbi
label: Subcarrier Viterbi
category: '[Relay]/Schemes/async-diamond'
flags: [python]

parameters:
- {id: modulation, label: Modulation, dtype: string, default: qpsk}
- {id: subcarriers, label: Subcarriers, dtype: int, default: '64'}
- {id: block_delay, label: Block Delay, dtype: int, default: '1', hide: part}
- {id: shift, label: Shift, dtype: int, default: '0', hide: part}
- {id: ring, label: Ring, dtype: string, default: tail-biting, hide: part}
- {id: soft, label: Soft Output, dtype: bool, default: 'False'}

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ subcarriers >= 1 }
- ${ block_delay >= 0 }
- ${ -1 <= shift <= 1 }
- ${ ring in ('tail-biting', 'open') }

templates:
  imports: import gr_relay
  make: gr_relay.subcarrier_viterbi(modulation=${modulation}, subcarriers=${subcarriers}, block_delay=${block_delay}, shift=${shift}, ring=${ring}, soft=${soft})

documentation: |-
  Maximum-likelihood detection of OFDM blocks X that arrive twice:

    Y[m, k] = (early X)[m, k] + (late X)[m - Block Delay, k - Shift]

  Its cost per symbol does not depend on the delay.

  in: PDUs with the rows of Y: one per block, and Block Delay more. The metadata "early" and "late" are the gains, as one row per block or one row for all. "block_delay" and "shift" take the place of the parameters, and "frames" splits the PDU into equal frames.
  out: one PDU for each, with one label (a byte) per symbol. It is empty, with the reason in "error", if the sizes do not agree.

  Modulation: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam.
  Ring: a shift with no delay makes a ring of each block. tail-biting searches it exactly; open ignores one subcarrier and is faster.
  Soft Output: complex estimates in place of labels, with their energies in the metadata "weights".

file_format: 1
