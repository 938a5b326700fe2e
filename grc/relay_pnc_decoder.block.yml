id: relay_pnc_decoder
label: PNC Decoder
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: pairs
  label: Pairs
  dtype: int
  default: '1'
  hide: part
- id: keep_damaged
  label: Damaged Packets
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Zeros, Kept]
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
  dtype: float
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
- ${ 1 <= pairs <= 128 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.pnc_decoder(
        codec=${codec},
        pairs=${pairs},
        keep_damaged=${keep_damaged},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Decodes the XOR of each pair's two packets and checks its CRC, without knowing either packet. Pair k is the Packet Encoder's senders 2k and 2k + 1.

  in: equally many LLRs of each pair, from a PNC Demapper. A pair is decoded if the metadata "present" marks both of its senders, or is missing.
  out: the XORs back to back, with zeros for pairs that were not decoded, or nothing if none was there. With them come a byte for each pair in "pairs_detected" and "pairs_ok", and "crc_ok", "stage" and "count.sums_decoded" for all.

file_format: 1
