id: relay_shared_slot
label: Shared Slot
category: '[Relay]/Slots'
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
- id: cyclic_prefix
  label: Cyclic Prefix
  dtype: int
  default: '32'
  hide: part
- id: ports
  label: Ports With Data
  dtype: int
  default: '2'
- id: n_symbols
  label: Symbols
  dtype: int
  default: '1638'
- id: sounded
  label: Sounded Ports
  dtype: int
  default: '0'
  hide: part

value: ${ gr_relay.SharedSlot(gr_relay.make_waveform(waveform, fft_size, used, cyclic_prefix), ports, n_symbols, sounded=sounded) }

asserts:
- ${ 1 <= ports <= 8 and 0 <= sounded <= 16 and n_symbols >= 1 }

templates:
  imports: import gr_relay
  var_make: self.${id} = ${id} = gr_relay.SharedSlot(gr_relay.make_waveform(${waveform}, ${fft_size}, ${used}, ${cyclic_prefix}), ${ports}, ${n_symbols}, sounded=${sounded})

documentation: |-
  The layout of a slot in which several ports (senders, antennas or streams) send at once: training for one after the other, then data with pilots. Give this block's id to the Slot Modulator, Demodulator and Detector.

  Symbols: of each port, such as a Packet Codec's n_symbols.
  Sounded Ports: further ports with training only, which show a channel before precoding.

file_format: 1
