id: relay_phase_precoder
label: Phase Precoder
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: enabled
  label: Precoding
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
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

templates:
  imports: import gr_relay
  make: |-
    gr_relay.phase_precoder(
        enabled=${enabled},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_enabled(${enabled})

documentation: |-
  Makes a burst arrive with the phase 0 on every subcarrier, so that several senders add up in phase. Put it between a Channel Predictor and a Slot Modulator. Each antenna keeps its power.

  in: a slot's symbols, with the "channel" H [1][antenna][subcarrier] to the receiver.
  out: the same, with the "precoder" conj(H) / |H| in its place. Without a channel, or when off, there is none.

file_format: 1
