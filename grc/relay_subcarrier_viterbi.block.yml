id: relay_subcarrier_viterbi
label: Subcarrier Viterbi
category: '[Relay]/Schemes/async-diamond'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  hide: ${ 'none' if constellation is None else 'all' }
- {id: subcarriers, label: Subcarriers, dtype: int, default: '64'}
- {id: block_delay, label: Block Delay, dtype: int, default: '1', hide: part}
- {id: shift, label: Shift, dtype: int, default: '0', hide: part}
- {id: ring, label: Ring, dtype: string, default: tail-biting, hide: part}
- {id: soft, label: Soft Output, dtype: bool, default: 'False'}
- id: constellation
  label: Constellation Object
  dtype: raw
  default: None
  hide: ${ 'part' if constellation is None else 'none' }
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: ''
  hide: ${ 'part' if ports == 'stream' else 'all' }
- id: blocks
  label: Blocks in a Frame
  dtype: int
  default: '10'
  hide: ${ 'none' if ports == 'stream' and not length_tag else 'all' }
- id: channel
  label: Channel
  dtype: raw
  default: None
  hide: part

inputs:
- domain: stream
  dtype: complex
  vlen: ${ subcarriers }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }
- domain: message
  id: channel
  optional: true

outputs:
- domain: stream
  dtype: ${ 'complex' if soft else 'byte' }
  vlen: ${ subcarriers if soft else 1 }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ subcarriers >= 1 }
- ${ block_delay >= 0 }
- ${ -1 <= shift <= 1 }
- ${ ring in ('tail-biting', 'open') }
- ${ blocks >= 1 }
- ${ subcarriers <= 65536 }
- ${ constellation is None or hasattr(constellation, 'points') or hasattr(constellation, '__len__') and not isinstance(constellation, str) or str(constellation).lower() in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam') }
- ${ channel is None or hasattr(channel, '__len__') and not isinstance(channel, str) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.subcarrier_viterbi(
        modulation=${modulation if str(constellation) == 'None' else constellation},
        subcarriers=${subcarriers},
        block_delay=${block_delay},
        shift=${shift},
        ring=${ring},
        soft=${soft},
        blocks=${blocks},
        channel=${channel},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_channel(${channel})

documentation: |-
  Maximum-likelihood detection of OFDM blocks X that arrive twice:

    Y[m, k] = (early X)[m, k] + (late X)[m - Block Delay, k - Shift]

  Its cost per symbol does not depend on the delay.

  in: bursts of the rows of Y: one per block, and Block Delay more. The "channel" has two senders: the early copy, then the late one as it is heard. A burst's metadata "early" and "late" give the gains instead, as one row per block or one row for all. "block_delay" and "shift" take the place of the parameters, and "frames" splits it into equal frames.

  channel: a message with the channel, which like the parameter Channel holds until the next message or tag.

  out: one label (a byte) per symbol. A tag goes to its row's first label. If the sizes do not agree, "error" has the reason.

  Modulation: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam, with the Symbol Mapper's labels. For the labels of a stock Constellation Encoder or Decoder, give their Constellation Object.

  Ring: a shift with no delay makes a ring of each block. tail-biting searches it exactly; open ignores one subcarrier and is faster.

  Soft Output: vectors of complex estimates in place of labels, with their energies in the metadata "weights".

file_format: 1
