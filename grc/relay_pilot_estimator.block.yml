id: relay_pilot_estimator
label: Pilot Estimator
category: '[Relay]/Link'
flags: [python]

parameters:
- id: layout
  label: Pilot Layout
  dtype: raw
  default: gr_relay.PilotLayout()
  hide: part
- id: method
  label: Method
  dtype: string
  default: mmse
  options: [ls, mmse]
  option_labels: [Least squares, MMSE]
- id: taps
  label: Taps
  dtype: int
  default: '16'
  hide: part
- id: first_delay
  label: Delay of First Tap
  dtype: int
  default: '0'
  hide: part
- id: stages
  label: FBMC Stages
  dtype: int
  default: '2'
  options: ['1', '2', '3']
  hide: ${ 'part' if layout.waveform == 'fbmc' else 'all' }
- id: csi
  label: Channel Knowledge
  dtype: string
  default: estimated
  options: [estimated, 'true']
  option_labels: [Estimated, 'True']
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
  vlen: ${ layout.width * (2 * stages if layout.waveform == 'fbmc' else 1) }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  vlen: ${ layout.width * (2 * stages if layout.waveform == 'fbmc' else 1) }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(layout, 'data_symbols') }
- ${ 1 <= taps <= 512 }
- ${ 1 <= stages <= 3 }
- ${ layout.waveform != 'scfdma' or layout.senders == 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.pilot_estimator(
        layout=${layout},
        method=${method},
        taps=${taps},
        first_delay=${first_delay},
        stages=${stages},
        csi=${csi},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_method(${method})
  - set_csi(${csi})

documentation: |-
  Estimates each sender's channel, and the noise, from the pilots of each subframe of a Pilot Layout. Use one for each antenna.

  in: subcarrier values from a demodulator; for FBMC, its correlations with the same stages. With no Length Tag, the stream must begin with a subframe.

  out: the same values, with "channel" [sender][subcarrier] and "noise" on each subframe's first symbol. Any that came with the input are dropped, and other tags stay in place.

  Method: least squares divides by the pilot. MMSE smooths that for paths anywhere in a window of Taps samples, so the shorter the window, the less noise. Both take what the window cannot explain as the noise.

  Channel Knowledge: True passes on the Fading Channel's own tags in place of an estimate. It can change while the flowgraph runs.

file_format: 1
