id: relay_equalizer
label: Equalizer
category: '[Relay]/Link'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: string
  default: ofdm
  options: [fbmc, ofdm, scfdma]
  option_labels: [FBMC/OQAM, CP-OFDM, SC-FDMA]
- id: fft_size
  label: FFT Size
  dtype: int
  default: '128'
  hide: part
- id: used
  label: Subcarriers
  dtype: int_vector
  default: list(range(-36, 36))
  hide: part
- id: method
  label: Method
  dtype: string
  default: zf
  options: [zf, mmse]
  option_labels: [Zero forcing, MMSE]
- id: stages
  label: Stages
  dtype: int
  default: '2'
  options: ['1', '2', '3']
  hide: ${ 'none' if waveform == 'fbmc' else 'all' }
- id: channel
  label: Channel
  dtype: raw
  default: None
  hide: part
- id: noise
  label: Noise Power
  dtype: real
  default: '0'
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
  vlen: ${ len(used) * (2 * stages if waveform == 'fbmc' else 1) }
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
- ${ 1 <= stages <= 3 }
- ${ noise >= 0 }
- ${ not isinstance(channel, str) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.equalizer(
        waveform=${waveform},
        fft_size=${fft_size},
        used=${used},
        method=${method},
        stages=${stages},
        channel=${channel},
        noise=${noise},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_method(${method})
  - set_channel(${channel})
  - set_noise(${noise})

documentation: |-
  Undoes one sender's channel H on each subcarrier.

  in: subcarrier values with the metadata "channel" and "noise" (N). SC-FDMA's come from a demodulator that does not despread, and FBMC's are the correlations of a demodulator with the same stages. Without a channel the output is zeros, with an "error".

  channel: a message with the channel, which like the parameter Channel holds until the next message or tag.

  out: vectors of symbols. Their "channel" and "noise" are what is left on each subcarrier, for a Soft Demapper. Other tags stay in place.

  Method: zero forcing divides by H. MMSE multiplies by conj(H) / (|H|^2 + N). That lowers SC-FDMA's error rate, and its bias is taken out. For the other waveforms it only shrinks weak subcarriers, which "channel" then tells.

  Stages: FBMC's second and third also undo the channel's change within a subcarrier.

  Noise Power: N, until a tag gives it. The true channel comes without.

file_format: 1
