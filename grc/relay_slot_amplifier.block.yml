id: relay_slot_amplifier
label: Slot Amplifier
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: gain_mode
  label: Gain
  dtype: string
  default: variable
  options: [variable, fixed]
  option_labels: [Variable, Fixed]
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
- ${ hasattr(slot, 'data_rows') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.slot_amplifier(
        slot=${slot},
        gain_mode=${gain_mode},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  An amplify-and-forward relay for a Shared Slot in any waveform. It finds the training, cuts the sum of the bursts out of the window, removes DC, and gives training and data one gain. Each antenna then sends as much power as one port.

  Gain: variable follows each burst's channels and noise. Fixed follows their mean over the bursts so far.

  in: a window, antenna after antenna, with "antennas" and the "lead" before the burst.
  out: each antenna's burst, with "gain", "start", "snr_db" and "stage". If no port with data is "present", it is empty and "forward" is false.

file_format: 1
