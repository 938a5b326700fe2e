id: relay_packet_codec
label: Packet Codec
category: '[Relay]/Slots'
flags: [show_id, python]

parameters:
- id: n_bytes
  label: Bytes
  dtype: int
  default: '200'
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]
- id: code
  label: Code
  dtype: string
  default: conv
  options: [conv, none]
  option_labels: ['K=7, rate 1/2', None]
  hide: part

value: ${ gr_relay.PacketCodec(n_bytes, modulation, code) }

asserts:
- ${ 1 <= n_bytes <= 65535 }

templates:
  imports: import gr_relay
  var_make: self.${id} = ${id} = gr_relay.PacketCodec(${n_bytes}, ${modulation}, ${code})

documentation: |-
  Packets of one size, modulation and code, each with a CRC-32. Give this block's id to the Packet Encoder and Decoder. Other blocks can use its n_symbols and n_bits.

file_format: 1
