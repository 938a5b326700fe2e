id: relay_frame_format
label: Frame Format
category: '[Relay]/Frames'
flags: [show_id, python]

parameters:
- id: waveform
  label: Waveform
  dtype: string
  default: fbmc
  options: [fbmc, ofdm, scfdma]
  option_labels: [FBMC/OQAM, CP-OFDM, SC-FDMA]
- id: fft_size
  label: FFT Size
  dtype: int
  default: '128'
- id: used
  label: Used Subcarriers
  dtype: raw
  default: '72'
- id: cyclic_prefix
  label: Cyclic Prefix
  dtype: int
  default: '32'
  hide: ${ 'all' if waveform == 'fbmc' else 'none' }
- id: overlap
  label: Overlap
  dtype: int
  default: '4'
  options: ['2', '3', '4']
  hide: ${ 'none' if waveform == 'fbmc' else 'all' }

value: ${ gr_relay.FrameFormat(waveform, fft_size, used, cyclic_prefix, overlap) }

asserts:
- ${ 16 <= fft_size <= 4096 and fft_size % 2 == 0 }
- ${ not isinstance(used, int) or 2 <= used <= fft_size }
- ${ 0 <= cyclic_prefix <= 4096 }
- ${ 2 <= overlap <= 4 }

templates:
  imports: import gr_relay
  var_make: |-
    self.${id} = ${id} = gr_relay.FrameFormat(
        waveform=${waveform},
        fft_size=${fft_size},
        used=${used},
        cyclic_prefix=${cyclic_prefix},
        overlap=${overlap})

documentation: |-
  What both ends of a link agree on. Give this block's id to the frame and relay blocks. Modulation, code and length are not part of it: each frame's header tells them.

  Used Subcarriers: a count around the centre, a list of indices from -FFT Size/2 to FFT Size - 1, or None for all.

  Cyclic Prefix: in samples. The channel may be as long as this, or as a quarter of FFT Size for FBMC.

file_format: 1
