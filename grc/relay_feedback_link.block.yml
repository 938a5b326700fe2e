id: relay_feedback_link
label: Feedback Link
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
- id: senders
  label: Senders
  dtype: int
  default: '2'
- id: taps
  label: Taps
  dtype: int
  default: '8'
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '1'
  hide: part
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
  default: '1'
  hide: part
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]
  hide: part

value: ${ gr_relay.FeedbackLink(gr_relay.make_waveform(waveform, fft_size, used, cyclic_prefix), senders, taps, rx_antennas, tx_antennas, modulation) }

asserts:
- ${ 1 <= senders <= 64 and 1 <= taps <= 32 }
- ${ 1 <= rx_antennas <= 8 and 1 <= tx_antennas <= 8 }

templates:
  imports: import gr_relay
  var_make: self.${id} = ${id} = gr_relay.FeedbackLink(gr_relay.make_waveform(${waveform}, ${fft_size}, ${used}, ${cyclic_prefix}), ${senders}, ${taps}, ${rx_antennas}, ${tx_antennas}, ${modulation})

documentation: |-
  The format of channel reports and of the slot that carries them. Give this block's id to the Channel Report, Report Modulator, Report Demodulator and Channel Predictor.

  A report on one sender has 16 bytes, and 2 for each tap of each pair of antennas. The taps lie around the mean delay, 0.7 FFT Size / Used Subcarriers samples apart.

file_format: 1
