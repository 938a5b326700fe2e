id: relay_channel_report
label: Channel Report
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: feedback_link
  hide: part
- id: relative
  label: Responses
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [As measured, 'Over the noise, less their delay']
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

templates:
  imports: import gr_relay
  make: |-
    gr_relay.channel_report(
        link=${link},
        relative=${relative},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Packs the bare channels that a Slot Demodulator has sounded into a report. A stock role sends it in the network's feedback slot.

  Responses: as measured, senders can align their phases by them. Over the noise, they suit beamformers.

  in: any PDU, with "sounded" [antenna][sender][their antenna][subcarrier] and "time".
  out: the same, with "report": the newest on each sender, or zeros.

file_format: 1
