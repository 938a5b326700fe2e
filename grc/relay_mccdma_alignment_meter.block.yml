id: relay_mccdma_alignment_meter
label: MC-CDMA Alignment Meter
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: spreading_codes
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

outputs:
- domain: stream
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }
- domain: message
  id: points
  optional: true

asserts:
- ${ hasattr(codes, 'pairs') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.mccdma_alignment_meter(
        codes=${codes},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Measures the pairs whose two users are both "present". A stock role reports the means.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: what an MC-CDMA Despreader gives.
  out: the same, with "count.sums_heard", the radians between a pair's users in each group as "angle.alignment_error_deg", and the linear cross-talk over one user's power as "power.crosstalk_db".
  points: those pairs' sums over their first user's gain, for a constellation display.

file_format: 1
