id: relay_ofdm_modulator
label: CP-OFDM Modulator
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
- id: guard
  label: Guard
  dtype: int
  default: '0'
  hide: ${ 'none' if guard else 'part' }

inputs:
- domain: stream
  dtype: complex
  vlen: ${ len(used) }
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
- ${ 8 <= fft_size <= 4096 and fft_size % 2 == 0 }
- ${ len(used) > 0 and -fft_size // 2 <= min(used) and max(used) < fft_size }
- ${ len(set(used).union(map(fft_size.__add__, used))) == 2 * len(used) }
- ${ 0 <= cyclic_prefix <= 4096 }
- ${ 0 <= guard <= 65536 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.ofdm_modulator(
        fft_size=${fft_size},
        used=${used},
        cyclic_prefix=${cyclic_prefix},
        length_tag=${length_tag},
        ports='${ports}',
        guard=${guard})

documentation: |-
  Turns each vector of QAM symbols into Cyclic Prefix + FFT Size samples, by a unitary inverse FFT.

  Subcarriers: the index of each vector entry, from -FFT Size/2 to FFT Size - 1, with 0 at the carrier. Give both ends the same list.

  Length Tag: empty for a continuous stream. Otherwise the tag that starts each burst and counts its symbols; the output's counts samples. Other tags move to their symbol's first sample.

  Guard: zeros after each symbol, as Cut and Accumulate needs them.

  Ports: with PDUs each PDU is one burst, and holds the same items flat.

file_format: 1
