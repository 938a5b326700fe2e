id: relay_pilot_layout
label: Pilot Layout
category: '[Relay]/Link'
flags: [show_id, python]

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
  label: Used Subcarriers
  dtype: raw
  default: '72'
  hide: part
- id: symbols
  label: Symbols
  dtype: int
  default: '12'
- id: pilot_symbols
  label: Pilot Symbols
  dtype: int_vector
  default: '[0]'
- id: senders
  label: Senders
  dtype: int
  default: '1'
  hide: ${ 'none' if senders > 1 else 'part' }
- id: tail
  label: Tail
  dtype: int
  default: '0'
  hide: ${ 'none' if tail else 'part' }
- id: overlap
  label: Overlap
  dtype: int
  default: '4'
  options: ['2', '3', '4']
  hide: ${ 'part' if waveform == 'fbmc' else 'all' }

value: ${ gr_relay.PilotLayout(waveform, fft_size, used, symbols, pilot_symbols, senders, tail, overlap) }

asserts:
- ${ 8 <= fft_size <= 4096 and fft_size % 2 == 0 }
- ${ 1 <= senders <= 8 and 0 <= tail < symbols <= 4096 }
- ${ len(pilot_symbols) > 0 and 0 <= min(pilot_symbols) and max(pilot_symbols) < symbols - tail }
- ${ waveform == 'scfdma' or len(pilot_symbols) % senders == 0 }

templates:
  imports: import gr_relay
  var_make: |-
    self.${id} = ${id} = gr_relay.PilotLayout(
        waveform=${waveform},
        fft_size=${fft_size},
        used=${used},
        symbols=${symbols},
        pilot_symbols=${pilot_symbols},
        senders=${senders},
        tail=${tail},
        overlap=${overlap})

documentation: |-
  Where a subframe of multicarrier symbols has its pilots. Give this block's id to the Pilot Inserter, Estimator and Remover. Other blocks can use its fft_size, subcarriers (the list), width (their count) and data_values (the points in a subframe).

  Pilot Symbols: where each pilot begins. A pilot is a Zadoff-Chu sequence on all subcarriers and lasts one symbol, or four for FBMC.

  Senders: with FBMC and OFDM they take turns at the pilots, so list as many for each. With SC-FDMA all send every pilot, each with its own cyclic shift, for the CAZAC Channel Estimator.

  Tail: silent symbols at the end, in which a late copy arrives.

file_format: 1
