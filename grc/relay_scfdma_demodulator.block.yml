id: relay_scfdma_demodulator
label: SC-FDMA Demodulator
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
- id: cyclic_prefix
  label: Cyclic Prefix
  dtype: int
  default: '32'
- id: half_shift
  label: Half-Subcarrier Shift
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes (LTE)']
  hide: ${ 'none' if half_shift else 'part' }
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
- id: first_prefix
  label: First Prefix of a Slot
  dtype: int
  default: '0'
  hide: part
- id: slot_symbols
  label: Symbols in a Slot
  dtype: int
  default: '7'
  hide: ${ 'part' if first_prefix else 'all' }
- id: despread
  label: Despread
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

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
  vlen: ${ len(used) }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 8 <= fft_size <= 4096 and fft_size % 2 == 0 }
- ${ len(used) > 0 and -fft_size // 2 <= min(used) and max(used) < fft_size }
- ${ len(set(used).union(map(fft_size.__add__, used))) == 2 * len(used) }
- ${ 0 <= cyclic_prefix <= 4096 }
- ${ first_prefix == 0 or cyclic_prefix <= first_prefix <= 4096 }
- ${ 1 <= slot_symbols <= 4096 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.scfdma_demodulator(
        fft_size=${fft_size},
        used=${used},
        cyclic_prefix=${cyclic_prefix},
        half_shift=${half_shift},
        length_tag=${length_tag},
        ports='${ports}',
        first_prefix=${first_prefix},
        slot_symbols=${slot_symbols},
        despread=${despread})

documentation: |-
  Demodulates each CP-OFDM symbol and undoes the spreading, which gives one vector of QAM symbols. It does not synchronise: a burst's first sample must be the modulator's first.

  Subcarriers: the index of each vector entry, from -FFT Size/2 to FFT Size - 1, with 0 at the carrier. Give both ends the same list.

  Half-Subcarrier Shift: as at the modulator.

  Length Tag: empty for a continuous stream. Otherwise the tag that starts each burst and counts its samples; the output's counts symbols. Other tags move to the symbol that they fall in.

  Despread: No gives the subcarriers' values, for an estimator and an Equalizer, which despreads.

  First Prefix of a Slot: if not 0, the longer prefix of each slot's first symbol. LTE has 160 and 144 samples at FFT Size 2048.

  Ports: with PDUs each PDU is one burst, and holds the same items flat.

file_format: 1
