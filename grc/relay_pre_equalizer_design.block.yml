id: relay_pre_equalizer_design
label: Pre-equaliser Design
category: '[Relay]/Schemes/FBMC two-way DF'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: 'gr_relay.SharedSlot(gr_relay.Fbmc(128, range(-36, 36)), 2, 1638, sounded=2, smooth=False)'
  hide: part
- id: link
  label: Link
  dtype: raw
  default: 'gr_relay.FeedbackLink(gr_relay.Fbmc(128, range(-36, 36)), 2, 32)'
  hide: part
- id: sender
  label: Sender
  dtype: int
  default: '0'
  hide: part
- id: taps
  label: Taps
  dtype: int
  default: '5'
- id: power
  label: Power
  dtype: string
  default: sic
  options: [sic, equal]
  option_labels: [For successive decoding, Equal]
  hide: part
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
- ${ slot.ports == 2 and slot.training.ports == 4 }
- ${ hasattr(link, 'report_on') and link.senders == 2 and link.codec.shape[:2] == (1, 1) }
- ${ list(link.slot.waveform.used) == list(slot.waveform.used) }
- ${ 1 <= taps <= 15 and taps % 2 == 1 }
- ${ 0 <= sender <= 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.pre_equalizer_design(
        slot=${slot},
        link=${link},
        sender=${sender},
        taps=${taps},
        power=${power},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Designs one of two senders' multi-tap FBMC pre-equalisers, with the highest ratio of signal to leakage and noise, from the receiver's report on both.

  Slot: FBMC on adjacent subcarriers, with 2 ports and 2 sounded ones.
  Power: for successive decoding, the weaker sender turns each subcarrier down until both have the same SINR.

  in: symbols, and any new relative "report". The last one serves for 128 of "round"; without one there is no filter.
  out: the symbols, with "precoder" [tap][subcarrier] and the report's "signature" [subcarrier].

file_format: 1
