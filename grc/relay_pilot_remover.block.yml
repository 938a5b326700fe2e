id: relay_pilot_remover
label: Pilot Remover
category: '[Relay]/Link'
flags: [python]

parameters:
- id: layout
  label: Pilot Layout
  dtype: raw
  default: gr_relay.PilotLayout()
  hide: part
- id: ports
  label: Ports
  dtype: enum
  default: stream
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: ''
  hide: ${ 'part' if ports == 'stream' else 'all' }

inputs:
- domain: stream
  dtype: complex
  vlen: ${ layout.width }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  vlen: ${ layout.width }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(layout, 'data_symbols') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.pilot_remover(
        layout=${layout},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Takes the pilots out of the subframes of a Pilot Layout.

  in: one vector for each multicarrier symbol. For FBMC and SC-FDMA, put it behind the Equalizer.

  out: the data symbols, and the tail if there is one. A tag on a pilot goes to the next of these.

file_format: 1
