id: relay_frame_decoder
label: Frame Decoder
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
- id: soft
  label: Soft Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
  dtype: complex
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
- ${ ports == 'pdu' or len(length_tag) > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.frame_decoder(
        format=${format},
        sample_rate=${sample_rate},
        stages=${stages},
        equalizer=${equalizer},
        soft=${soft},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Turns the samples of one frame, from a Frame Detector or a slot, into a PDU of bytes. Damaged frames come out too: check the metadata crc_ok. It also has the header, stage, snr_db, cfo_hz and arrival.

  FBMC Stages: more stages undo more delay spread. Two suit most channels.

  Soft Output: adds the metadata llr, for a Soft Combiner.

  symbols, channel: the equalised symbols and the channel estimate, for a constellation or time sink in message mode.

  Ports: with streams, each burst that starts with Length Tag stands for a PDU. The tags on its first item are the metadata, and all tags go to the first item of the answer.

file_format: 1
