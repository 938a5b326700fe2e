id: relay_df_relay
label: Decode and Forward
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
  hide: ${ 'all' if format is None else 'none' }
- id: stages
  label: FBMC Stages
  dtype: int
  default: '2'
  options: ['1', '2', '3']
  hide: ${ 'all' if format is None else 'part' }
- id: equalizer
  label: SC-FDMA Equalizer
  dtype: string
  default: mmse
  options: [mmse, zf]
  option_labels: [MMSE, Zero forcing]
  hide: ${ 'all' if format is None else 'part' }
- id: forward_failed
  label: Forward Damaged
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if format is None else 'none' }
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
- id: vlen
  label: Vector Length
  dtype: int
  default: '1'
  hide: ${ 'part' if format is None else 'all' }
- id: constellation
  label: Constellation
  dtype: raw
  default: "'qpsk'"
  hide: ${ 'none' if format is None else 'all' }

inputs:
- domain: stream
  dtype: complex
  vlen: ${ vlen if format is None else 1 }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }
- domain: message
  id: channel
  optional: true
  hide: ${ format is not None }

outputs:
- domain: stream
  dtype: complex
  vlen: ${ vlen if format is None else 1 }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ format is None or hasattr(format, 'burst_samples') }
- ${ sample_rate > 0 }
- ${ 1 <= stages <= 3 }
- ${ ports == 'pdu' or format is None or len(length_tag) > 0 }
- ${ 1 <= vlen <= 65536 }
- ${ format is not None or hasattr(constellation, 'points') or hasattr(constellation, '__len__') and not isinstance(constellation, str) or str(constellation).lower() in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.df_relay(
        format=${format},
        sample_rate=${sample_rate},
        stages=${stages},
        equalizer=${equalizer},
        forward_failed=${forward_failed},
        ports='${ports}',
        length_tag=${length_tag},
        constellation=${constellation},
        vlen=${vlen})

documentation: |-
  Decodes the frame in a Frame Detector's PDU or a slot, and makes a fresh burst with the same header and bytes. The metadata is a Frame Decoder's.

  If the CRC fails, the output is empty and its metadata forward is false. Forward Damaged sends the likeliest bytes anyway, under a new CRC: use it only to count bit errors.

  Frame Format None: the input is bare symbols, or vectors of them. Each value is divided by its channel, if a tag or a message has given one, and replaced by the nearest point of the Constellation: a name, or a Constellation Object. The tags channel and noise are used up, and the others stay in place.

  Ports: with streams and a Frame Format, each burst that starts with Length Tag stands for a PDU. The tags on its first item are the metadata, and all tags go to the first item of the answer. For a radio's endless stream use the Burst Relay.

file_format: 1
