id: relay_frame_encoder
label: Frame Encoder
category: '[Relay]/Frames'
flags: [python]

parameters:
- id: format
  label: Frame Format
  dtype: raw
  default: gr_relay.FrameFormat()
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]
  option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM, 256-QAM]
- id: code
  label: Code
  dtype: string
  default: conv
  options: [conv, none]
  option_labels: [K=7 rate 1/2, None]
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
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(format, 'burst_samples') }
- ${ ports == 'pdu' or len(length_tag) > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.frame_encoder(
        format=${format},
        modulation=${modulation},
        code=${code},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_modulation(${modulation})
  - set_code(${code})

documentation: |-
  Turns each PDU of bytes into a PDU with the samples of one burst: preamble, header, pilots and packet, at unit symbol energy. A Burst Streamer takes it to a radio.

  The metadata kind, sender, receiver, sequence, modulation and code fill the header, and win over the parameters. A packet has up to 65535 bytes. What cannot be sent gives an empty PDU with the metadata error.

  Frame Format: the id of a Frame Format block. Both ends need the same.

  Ports: with streams, each burst that starts with Length Tag stands for a PDU. The tags on its first item are the metadata, and all tags go to the first item of the answer.

file_format: 1
