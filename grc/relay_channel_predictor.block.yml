id: relay_channel_predictor
label: Channel Predictor
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: feedback_link
  hide: part
- id: sender
  label: Sender
  dtype: int
  default: '0'
  hide: part
- id: prediction
  label: Follows
  dtype: string
  default: phase
  options: [hold, phase, trend, shape]
  option_labels: [Nothing, The phase, Phase and shape, The shape]
- id: ahead
  label: Ahead (s)
  dtype: real
  default: '0'
  hide: part
- id: partner
  label: Partner
  dtype: int
  default: '-1'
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

asserts:
- ${ hasattr(link, 'report_on') }
- ${ 0 <= sender < link.senders and -1 <= partner < link.senders }
- ${ abs(ahead) <= 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.channel_predictor(
        link=${link},
        sender=${sender},
        prediction=${prediction},
        ahead=${ahead},
        partner=${partner},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Extends a line through the last 35 ms of reports (20 ms for Phase) to the time of a burst. It undoes the node's own timing steps, and starts anew when the master does.

  Ahead: from the burst's training to the middle of its data.
  Partner: another sender, whose channel is added as "partner_channel". -1 for none.

  in: a slot's symbols, with "time", "shift", and any new "report".
  out: the same, with "channel" [antenna][own antenna][subcarrier] once there has been a report.

file_format: 1
