id: relay_packet_encoder
label: Packet Encoder
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: sender
  label: Sender
  dtype: int
  default: '0'
  hide: part
- id: output
  label: Output
  dtype: string
  default: symbols
  options: [symbols, bits]
  hide: part
- id: length
  label: Length
  dtype: int
  default: '0'
  hide: part
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [pdu, stream]
  option_labels: [PDUs, Streams]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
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
  dtype: ${ 'byte' if output == 'bits' else 'complex' }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(codec, 'n_symbols') and hasattr(codec, 'n_bits') }
- ${ 0 <= sender <= 255 }
- ${ length == 0 or length >= (codec.n_bits if output == 'bits' else codec.n_symbols) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.packet_encoder(
        codec=${codec},
        sender=${sender},
        output=${output},
        length=${length},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Adds a CRC, codes, scrambles and maps. Each sender has its own scrambling, so that its packet cannot pass for another's.

  Length: fills each packet's output up to so many values, with its first ones. 0 adds none.

  in: packets back to back. The first is Sender's, or that of the metadata "source"; each further one is the next sender's.
  out: their symbols, or their bits, one to a byte.

file_format: 1
