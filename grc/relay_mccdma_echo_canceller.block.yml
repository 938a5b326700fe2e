id: relay_mccdma_echo_canceller
label: MC-CDMA Echo Canceller
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: spreading_codes
  hide: part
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
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(codes, 'pairs') }
- ${ hasattr(codec, 'n_symbols') and hasattr(codec, 'n_bits') }
- ${ 0 <= sender < 2 * codes.pairs }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.mccdma_echo_canceller(
        codes=${codes},
        codec=${codec},
        sender=${sender},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Removes a user's own symbols from the sums that an MC-CDMA Amplifier forwarded, by the two gains ahead of them.

  Sender: this user's number, as in its Packet Encoder. Users 2k and 2k + 1 are pair k.
  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: what an MC-CDMA Combiner gives, with the packet that this user encoded as "echo".
  out: the partner's unbiased symbols, with their linear "sinrs".

file_format: 1
