id: relay_cut_and_accumulate
label: Cut and Accumulate
category: '[Relay]/Schemes/async-diamond'
flags: [python]

parameters:
- {id: fft_size, label: FFT Size, dtype: int, default: '64'}
- {id: start, label: Start, dtype: int, default: '0', hide: part}
- {id: length, label: Length, dtype: int, default: '124', hide: part}
- {id: period, label: Period, dtype: int, default: '248', hide: part}
- id: ports
  label: Ports
  dtype: enum
  default: pdu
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
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  vlen: ${ fft_size }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ fft_size >= 1 }
- ${ length >= 1 }
- ${ period >= 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.cut_and_accumulate(
        fft_size=${fft_size},
        start=${start},
        length=${length},
        period=${period},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_start(${start})
  - set_length(${length})

documentation: |-
  Demodulates OFDM blocks that have silence between them in place of a prefix. It cuts out a stretch that holds a block with all its echoes, adds sample i into place i mod FFT Size, and takes the unitary DFT.

  in: complex samples.

  out: a vector of FFT Size subcarriers for each cut. A tag goes to the cut in whose period it lies. A PDU is empty, with the reason in "error", if the metadata makes no sense.

  Start, Length, Period: in samples. Cuts follow each other while they fit into the burst, or without end if there is no Length Tag. A burst's metadata "cut_starts" (a float vector) and "cut_length" take their place.

  The noise on a subcarrier grows by Length / FFT Size, so cut no more than needed.

file_format: 1
