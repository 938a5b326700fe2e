id: relay_fbmc_equalizer
label: FBMC Equalizer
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
- id: taps
  label: Channel Taps
  dtype: complex_vector
  default: '[1]'
- id: stages
  label: Stages
  dtype: int
  default: '2'
  options: ['1', '2', '3']
- id: first_delay
  label: Delay of First Tap
  dtype: int
  default: '0'
  hide: part
- id: fade_floor
  label: Fade Floor
  dtype: real
  default: '0'
  hide: part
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

inputs:
- domain: stream
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }
- domain: message
  id: channel
  optional: true

outputs:
- domain: stream
  dtype: complex
  vlen: ${ len(used) }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 8 <= fft_size <= 4096 and fft_size % 2 == 0 }
- ${ len(used) > 0 and -fft_size // 2 <= min(used) and max(used) < fft_size }
- ${ len(set(used).union(map(fft_size.__add__, used))) == 2 * len(used) }
- ${ 2 <= overlap <= 4 }
- ${ len(taps) > 0 }
- ${ 1 <= stages <= 3 }
- ${ 0 <= fade_floor <= 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.fbmc_equalizer(
        fft_size=${fft_size},
        used=${used},
        overlap=${overlap},
        taps=${taps},
        stages=${stages},
        first_delay=${first_delay},
        fade_floor=${fade_floor},
        length_tag=${length_tag},
        ports='${ports}')
  callbacks:
  - set_taps(${taps})

documentation: |-
  Demodulates FBMC/OQAM samples and undoes a known channel, with one filter bank for each stage. One stage is one tap per subcarrier; more stages also undo the channel's change within a subcarrier. It does not synchronise: a burst's first sample must be the modulator's first.

  Subcarriers: the index of each vector entry, from -FFT Size/2 to FFT Size - 1, with 0 at the carrier. Give both ends the same list.

  Channel Taps: the impulse response. A tag channel_taps, or a tag or message channel with the gain of each subcarrier, replaces it from the symbol that the tag falls in.

  Delay of First Tap: in samples against the symbol timing; may be negative.

  Fade Floor: subcarriers with less than this share of the mean channel power get a limited gain. Linear; 0 is no limit.

  Length Tag: empty for a continuous stream. Otherwise the tag that starts each burst and counts its samples; the output's counts symbols. Other tags move to the symbol that they fall in.

  Ports: with PDUs each PDU is one burst, and holds the same items flat.

file_format: 1
