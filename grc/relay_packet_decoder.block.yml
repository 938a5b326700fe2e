id: relay_packet_decoder
label: Packet Decoder
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: sender
  label: First Sender
  dtype: int
  default: '0'
  hide: part
- id: senders
  label: Senders
  dtype: int
  default: '1'
  hide: part
- id: input
  label: Input
  dtype: string
  default: symbols
  options: [symbols, llrs]
  option_labels: [Symbols, LLRs]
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
  dtype: ${ 'float' if input == 'llrs' else 'complex' }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(codec, 'n_symbols') and hasattr(codec, 'n_bits') }
- ${ 0 <= sender and 1 <= senders and sender + senders <= 256 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.packet_decoder(
        codec=${codec},
        sender=${sender},
        senders=${senders},
        input=${input},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Undoes the Packet Encoder, for each sender that the metadata "present" marks.

  in: equally many symbols of each sender with their linear "sinrs", or their LLRs. The metadata "source" replaces First Sender.
  out: the packets back to back, with a byte for each in "senders_detected" and "senders_ok", and "crc_ok", "detected" and "stage" for all.

file_format: 1
