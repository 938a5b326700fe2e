id: relay_fbmc_one_tap_detector
label: FBMC One-Tap Detector
category: '[Relay]/Schemes/fbmc-two-way-af'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: 'gr_relay.SharedSlot(gr_relay.make_waveform(''fbmc''), 2, 1638)'
  hide: part
- id: port
  label: Port
  dtype: int
  default: '0'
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
- ${ hasattr(slot, 'data_rows') and hasattr(slot.waveform, 'prototype') }
- ${ 0 <= port < slot.ports }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.fbmc_one_tap_detector(
        slot=${slot},
        port=${port},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Equalises one port of an FBMC slot with one tap on each subcarrier, which follows the tracked channel. It takes other ports for noise, so cancel them first.

  in: what a Slot Demodulator gives of one antenna.
  out: the port's unbiased symbols with their linear "sinrs", or nothing if it is absent. "present", "stage" and "snr_db" are now that port's.

file_format: 1
