id: relay_symbol_demapper
label: Soft Demapper
category: '[Relay]/Link'
flags: [python]

parameters:
- id: constellation
  label: Constellation
  dtype: raw
  default: "'qpsk'"
- id: vlen
  label: Vector Length
  dtype: int
  default: '72'
  hide: part
- id: soft
  label: Soft Output
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: channel
  label: Channel
  dtype: raw
  default: None
  hide: part
- id: noise
  label: Noise Power
  dtype: real
  default: '0'
  hide: part
- id: ports
  label: Ports
  dtype: enum
  default: stream
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: ''
  hide: ${ 'part' if ports == 'stream' else 'all' }

inputs:
- domain: stream
  dtype: complex
  vlen: ${ vlen }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }
- domain: message
  id: channel
  optional: true

outputs:
- domain: stream
  dtype: ${ 'float' if soft else 'byte' }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 1 <= vlen <= 65536 }
- ${ noise >= 0 }
- ${ hasattr(constellation, 'points') or hasattr(constellation, '__len__') and not isinstance(constellation, str) or str(constellation).lower() in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam') }
- ${ not isinstance(channel, str) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.symbol_demapper(
        constellation=${constellation},
        vlen=${vlen},
        soft=${soft},
        channel=${channel},
        noise=${noise},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_channel(${channel})
  - set_noise(${noise})

documentation: |-
  Turns vectors of symbols into log-likelihood ratios, or bits.

  in: vectors of symbols. The metadata "channel" and "noise", which an Equalizer or an estimator writes, weight each subcarrier and are used up. Until they are given, each counts as 1.

  channel: a message with the channel, which like the parameter Channel holds until the next message or tag.

  out: max-log ln P(1)/P(0) for each bit, the sign that stock decoders take; or the nearest point's bits, one to a byte. A tag goes to its vector's first bit.

  Constellation: a Constellation Object, with the labels of the stock Constellation Encoder and Decoder, or a name such as '16qam'. A label's first bit is its most significant.

file_format: 1
