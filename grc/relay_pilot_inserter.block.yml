id: relay_pilot_inserter
label: Pilot Inserter
category: '[Relay]/Link'
flags: [python]

parameters:
- id: layout
  label: Pilot Layout
  dtype: raw
  default: gr_relay.PilotLayout()
  hide: part
- id: sender
  label: Sender
  dtype: int
  default: '0'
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
- domain: message
  id: channel
  optional: true
  hide: ${ sender >= 0 }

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
- ${ -1 <= sender < layout.senders }
- ${ sender >= 0 or layout.waveform == 'ofdm' }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.pilot_inserter(
        layout=${layout},
        sender=${sender},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Makes subframes of a Pilot Layout from data symbols, before a modulator.

  in: one vector of data for each multicarrier symbol.

  out: the subframes. Silence fills a burst's last. Tags stay with their symbol; those on a subframe's first data go to the subframe's start.

  Sender: whose pilots to send, from 0. With -1 a relay sends every sender's, each times that sender's "channel", which Compute and Forward writes. The destination then measures each sender's share of the sum.

file_format: 1
