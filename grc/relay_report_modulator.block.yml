id: relay_report_modulator
label: Report Modulator
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: feedback_link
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
    gr_relay.report_modulator(
        link=${link},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Makes the burst of a feedback slot.

  in: any PDU with the metadata "report".
  out: samples for one antenna.

file_format: 1
