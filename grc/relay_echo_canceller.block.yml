id: relay_echo_canceller
label: Self-Interference Canceller
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: 1.92e6
- id: taps
  label: Taps
  dtype: int
  default: '32'
- id: max_offset_hz
  label: Max Offset (Hz)
  dtype: real
  default: '500'
- id: enabled
  label: Cancel
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: part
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
- domain: message
  id: sent
  optional: true

outputs:
- domain: stream
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ sample_rate > 0 }
- ${ 1 <= taps <= 512 }
- ${ 0 <= max_offset_hz <= sample_rate / 100 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.echo_canceller(
        sample_rate=${sample_rate},
        taps=${taps},
        max_offset_hz=${max_offset_hz},
        enabled=${enabled},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_sample_rate(${sample_rate})
  - set_taps(${taps})
  - set_max_offset_hz(${max_offset_hz})
  - set_enabled(${enabled})

documentation: |-
  Removes a burst that this node sent from a window of samples that it heard, in any waveform. It finds the echo's delay, carrier offset and channel from the burst itself, and follows slow fading and phase noise.

  in: PDUs of complex samples. The own burst may come with each, as the metadata "own".
  sent: otherwise, a copy of every burst sent. A window takes the newest with the same metadata "round", or the newest of all if neither has that key.
  out: one PDU for each on in. "cancelled" says whether a burst was known; if so, "echo_arrival" is its delay in samples, "echo_cfo_hz" its carrier offset and "echo_db" its power over that of the rest. A PDU that cannot be used passes as it is, with the reason in "error".

  Taps: the length of the echo's channel. 3/8 of them lie before the strongest path.
  Max Offset: the largest carrier offset that is searched.
  Cancel: with No, windows pass with their echo.

  Whatever resembles the own burst is removed with it, so senders must scramble their data differently and use different preambles.

file_format: 1
