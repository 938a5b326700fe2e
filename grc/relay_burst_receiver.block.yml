id: relay_burst_receiver
label: Burst Receiver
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
- id: stages
  label: FBMC Stages
  dtype: int
  default: '2'
  options: ['1', '2', '3']
  hide: part
- id: equalizer
  label: SC-FDMA Equalizer
  dtype: string
  default: mmse
  options: [mmse, zf]
  option_labels: [MMSE, Zero forcing]
  hide: part
- id: threshold_db
  label: Threshold (dB)
  dtype: real
  default: '-6'
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [stream, pdu]
  option_labels: [Byte stream, PDUs]
  hide: part
- id: ends
  label: End with the Stream
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if ports == 'stream' else 'all' }

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }
- domain: message
  id: symbols
  optional: true
- domain: message
  id: channel
  optional: true

asserts:
- ${ hasattr(format, 'burst_samples') }
- ${ sample_rate > 0 }
- ${ 1 <= stages <= 3 }
- ${ -40 <= threshold_db <= 70 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.burst_receiver(
        format=${format},
        sample_rate=${sample_rate},
        stages=${stages},
        equalizer=${equalizer},
        threshold_db=${threshold_db},
        ports='${ports}',
        ends=${ends})
  callbacks:
  - set_threshold_db(${threshold_db})

documentation: |-
  A whole receiver: a Frame Detector and a Frame Decoder. Each frame whose header can be read gives a PDU of bytes. Damaged ones have the metadata crc_ok false.

  It works at any input level, with a DC offset, 3 subcarriers of carrier offset and 50 ppm of clock error.

  Threshold: frames whose Es/N0 seems lower are ignored.

  symbols, channel: the equalised symbols and the channel estimate, for a constellation or time sink in message mode.

  Ports: a byte stream has the packets whose CRC holds, each once, even if both a source and a relay were heard. A packet's first byte has packet_len and the metadata as tags, and error if packets are missing before it. The input's tags end here.

  End with the Stream: a Burst Transmitter's last frame ends the flowgraph.

file_format: 1
