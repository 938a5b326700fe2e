id: relay_burst_transmitter
label: Burst Transmitter
category: '[Relay]/Frames'
flags: [python]

parameters:
- id: format
  label: Frame Format
  dtype: raw
  default: gr_relay.FrameFormat()
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '1.92e6'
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
- id: gain
  label: Gain
  dtype: real
  default: '0.2'
- id: gap
  label: Gap (samples)
  dtype: raw
  default: None
  hide: part
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [stream, pdu]
  option_labels: [Byte stream, PDUs]
  hide: part
- id: packet_bytes
  label: Packet (bytes)
  dtype: int
  default: '200'
  hide: ${ 'none' if ports == 'stream' else 'all' }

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

asserts:
- ${ hasattr(format, 'burst_samples') }
- ${ sample_rate > 0 }
- ${ gain >= 0 }
- ${ gap is None or gap >= 0 }
- ${ 1 <= packet_bytes <= 65535 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.burst_transmitter(
        format=${format},
        sample_rate=${sample_rate},
        modulation=${modulation},
        code=${code},
        gain=${gain},
        gap=${gap},
        ports='${ports}',
        packet_bytes=${packet_bytes})
  callbacks:
  - set_gain(${gain})
  - set_modulation(${modulation})
  - set_code(${code})

documentation: |-
  A whole transmitter: each PDU of bytes becomes one burst, tagged packet_len for a USRP Sink. The metadata tx_time becomes its tag; see the Frame Encoder for the other keys.

  Gain: the RMS amplitude of a symbol. Peaks stay under 1 at 0.2.

  Gap: zeros after each burst. None gives as many as let a receiver finish the frame without waiting for the next.

  Frame Format: the id of a Frame Format block. Both ends need the same.

  Ports: a byte stream is cut into packets, and held back while the output waits. Its tags go to the first sample of their burst. When it ends, a last frame of kind 2 has the rest and tells the receiver.

file_format: 1
