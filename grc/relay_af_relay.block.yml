id: relay_af_relay
label: Amplify and Forward
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: format
  label: Frame Format
  dtype: raw
  default: gr_relay.FrameFormat()
- id: gain_mode
  label: Gain Mode
  dtype: string
  default: variable
  options: [variable, fixed]
  option_labels: [Variable, Fixed]
- id: gain
  label: Fixed Gain
  dtype: real
  default: '0'
  hide: ${ 'none' if gain_mode == 'fixed' else 'all' }
- id: forward_failed
  label: Forward Undetected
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
- ${ gain >= 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.af_relay(
        format=${format},
        gain_mode=${gain_mode},
        gain=${gain},
        forward_failed=${forward_failed})
  callbacks:
  - set_gain(${gain})

documentation: |-
  Cuts the burst out of a Frame Detector's PDU or a slot, takes out its own DC offset, and scales the burst to unit symbol energy. Noise, channel and carrier offset travel on.

  Gain Mode: Variable measures signal plus noise on each preamble. Fixed uses their mean over the last 1000 bursts or so, or Fixed Gain (a linear amplitude) if that is not 0.

  Where no preamble is found, the output is empty and its metadata forward is false, unless Forward Undetected is set.

file_format: 1
