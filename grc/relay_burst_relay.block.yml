id: relay_burst_relay
label: Burst Relay
category: '[Relay]/Relaying'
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
- id: protocol
  label: Protocol
  dtype: string
  default: df
  options: [af, df]
  option_labels: [Amplify and forward, Decode and forward]
- id: gain
  label: Gain
  dtype: real
  default: '0.2'
- id: hold
  label: Hold (s)
  dtype: real
  default: '0.04'
- id: ends
  label: End with the Stream
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

inputs:
- domain: stream
  dtype: complex
- domain: message
  id: async_msgs
  optional: true

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ hasattr(format, 'burst_samples') }
- ${ sample_rate > 0 }
- ${ protocol in ('af', 'df') }
- ${ gain >= 0 }
- ${ 0 <= hold <= 10 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.burst_relay(
        format=${format},
        sample_rate=${sample_rate},
        protocol=${protocol},
        gain=${gain},
        hold=${hold},
        ends=${ends})
  callbacks:
  - set_protocol(${protocol})
  - set_gain(${gain})
  - set_hold(${hold})

documentation: |-
  A whole relay between a radio's source and its sink. It finds each frame and sends it again: amplified, or decoded and, if its CRC holds, made anew. The protocol can change while it runs.

  in: an endless stream of samples. If it has rx_time tags, as a USRP Source's has, the relay times its bursts, and takes what it hears while it sends as silence. So it never forwards its own bursts, and the source must leave a gap for them. The input's tags end here.

  async_msgs: from the USRP Sink, to count late bursts and log the first.

  out: bursts tagged packet_len, and tx_time if timed. Each ends with enough zeros for a receiver to finish it.

  Gain: the RMS amplitude of a symbol; less if a peak would pass 0.95.

  Hold: from the end of a frame to the start of its burst. It must cover the way from the radio through the host and back.

  End with the Stream: once a Burst Transmitter's last frame is forwarded, the flowgraph ends.

file_format: 1
