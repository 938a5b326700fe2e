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
- id: forward_failed
  label: Forward Damaged
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ hasattr(format, 'burst_samples') }
- ${ sample_rate > 0 }
- ${ 1 <= stages <= 3 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.df_relay(
        format=${format},
        sample_rate=${sample_rate},
        stages=${stages},
        equalizer=${equalizer},
        forward_failed=${forward_failed})

documentation: |-
  Decodes the frame in a Frame Detector's PDU or a slot, and makes a fresh burst with the same header and bytes. The metadata is a Frame Decoder's.

  If the CRC fails, the output is empty and its metadata forward is false. Forward Damaged sends the likeliest bytes anyway, under a new CRC: use it only to count bit errors.

file_format: 1
