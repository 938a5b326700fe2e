id: relay_multitap_equalizer
label: Multi-tap Equaliser
category: '[Relay]/Schemes/FBMC two-way DF'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: 'gr_relay.SharedSlot(gr_relay.Fbmc(128, range(-36, 36)), 1, 1638, sounded=0, smooth=False)'
  hide: part
- id: taps
  label: Taps
  dtype: int
  default: '5'
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [pdu, stream]
  option_labels: [PDUs, Streams]
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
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
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(slot, 'data_rows') and hasattr(slot.waveform, 'derivatives') }
- ${ list(slot.waveform.used) == list(range(slot.waveform.used[0], min(slot.waveform.used[-1] + 1, slot.waveform.fft_size // 2))) }
- ${ slot.training.ports == 1 }
- ${ 1 <= taps <= 15 and taps % 2 == 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.multitap_equalizer(
        slot=${slot},
        taps=${taps},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Equalises one sender's QPSK with the filters of the highest SINR, whose taps are half a symbol apart. It sets its timing to the mean delay, and follows the phase on the pilots.

  Slot: FBMC on adjacent subcarriers, with one port.

  in: a Slot Demodulator's answer with "heard", "channel" [subcarrier] and "noise".
  out: the symbols, with "sinrs" [subcarrier].

file_format: 1
