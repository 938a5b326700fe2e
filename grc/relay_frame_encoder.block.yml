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

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ hasattr(format, 'burst_samples') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.frame_encoder(
        format=${format},
        modulation=${modulation},
        code=${code})
  callbacks:
  - set_modulation(${modulation})
  - set_code(${code})

documentation: |-
  Turns each PDU of bytes into a PDU with the samples of one burst: preamble, header, pilots and packet, at unit symbol energy. A Burst Streamer takes it to a radio.

  The metadata kind, sender, receiver, sequence, modulation and code fill the header, and win over the parameters. A packet has up to 65535 bytes. What cannot be sent gives an empty PDU with the metadata error.

  Frame Format: the id of a Frame Format block. Both ends need the same.

file_format: 1
