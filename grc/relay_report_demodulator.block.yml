id: relay_report_demodulator
label: Report Demodulator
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
    gr_relay.report_demodulator(
        link=${link},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Decodes a feedback slot from all antennas.

  in: a window, with "antennas" and "lead".
  out: an empty PDU with "stage", "snr_db" and, if its CRC holds, "report".

file_format: 1
