id: relay_sounding_predictor
label: Sounding Predictor
category: '[Relay]/Schemes/FBMC two-way DF'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: feedback_link
  hide: part
- id: ahead
  label: Ahead (s)
  dtype: real
  default: '0.05'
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
- ${ hasattr(link, 'report_on') and link.codec.shape[:2] == (1, 1) }
- ${ 0 <= ahead <= 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.sounding_predictor(
        link=${link},
        ahead=${ahead},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Carries the shape and power of each sender's channel forward, along lines through the last 35 ms. The power changes by 3 dB at most. Put it before the Channel Report where a receiver must know what its senders make of a report: they may have missed earlier ones, so they cannot predict.

  Link: with one antenna at each end.

  in: anything, with "sounded" [sender][subcarrier] and "time".
  out: the same, with the predicted "sounded".

file_format: 1
