id: relay_fbmc_demodulator
label: FBMC Demodulator
category: '[Relay]/Waveforms'
flags: [python]

parameters:
- id: fft_size
  label: FFT Size
  dtype: int
  default: '128'
- id: used
  label: Subcarriers
  dtype: int_vector
  default: list(range(-36, 36))
  hide: part
- id: overlap
  label: Overlap
  dtype: int
  default: '4'
  options: ['2', '3', '4']
- id: length_tag
  label: Length Tag
  dtype: string
  default: ''
  hide: ${ 'part' if ports == 'stream' else 'all' }
- id: ports
  label: Ports
  dtype: enum
  default: stream
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: stages
  label: Output
  dtype: int
  default: '0'
  options: ['0', '1', '2', '3']
  option_labels: [Symbols, 1 stage, 2 stages, 3 stages]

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
  vlen: ${ len(used) * max(1, 2 * stages) }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 8 <= fft_size <= 4096 and fft_size % 2 == 0 }
- ${ len(used) > 0 and -fft_size // 2 <= min(used) and max(used) < fft_size }
- ${ len(set(used).union(map(fft_size.__add__, used))) == 2 * len(used) }
- ${ 2 <= overlap <= 4 }
- ${ 0 <= stages <= 3 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.fbmc_demodulator(
        fft_size=${fft_size},
        used=${used},
        overlap=${overlap},
        length_tag=${length_tag},
        ports='${ports}',
        stages=${stages})

documentation: |-
  Turns FBMC/OQAM samples into one vector of QAM symbols per FFT Size samples. It does not synchronise: a burst's first sample must be the modulator's first.

  Output: symbols suit an ideal channel. Behind any other, choose the stages of the Pilot Estimator and Equalizer that follow. A vector then holds complex correlations, [stage][half symbol][subcarrier].

  Subcarriers: the index of each vector entry, from -FFT Size/2 to FFT Size - 1, with 0 at the carrier. Give both ends the same list.

  Length Tag: empty for a continuous stream. Otherwise the tag that starts each burst and counts its samples; the output's counts symbols. Other tags move to the symbol that they fall in.

  Ports: with PDUs each PDU is one burst, and holds the same items flat.

file_format: 1
