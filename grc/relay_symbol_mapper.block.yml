id: relay_symbol_mapper
label: Symbol Mapper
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
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  vlen: ${ vlen }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 1 <= vlen <= 65536 }
- ${ hasattr(constellation, 'points') or hasattr(constellation, '__len__') and not isinstance(constellation, str) or str(constellation).lower() in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.symbol_mapper(
        constellation=${constellation},
        vlen=${vlen},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Maps bits to vectors of constellation points, such as one for each multicarrier symbol.

  in: bits, one to a byte.

  out: vectors of points. Zero bits fill a burst's last. A tag goes to the vector that its bit is in.

  Constellation: a Constellation Object, with the labels of the stock Constellation Encoder and Decoder, or a name such as '16qam'. A label's first bit is its most significant.

file_format: 1
