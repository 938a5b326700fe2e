id: relay_pre_equalizer_lookup
label: Pre-equaliser Lookup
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

templates:
  imports: import gr_relay
  make: |-
    gr_relay.pre_equalizer_lookup(
        slot=${slot},
        link=${link},
        taps=${taps},
        power=${power},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Finds out which of the last 256 reports each of two senders has used, from the signature on its training, and designs the same pre-equalisers. Put it after the Channel Report.

  Slot: FBMC on adjacent subcarriers, with 2 ports and 2 sounded ones.
  Taps, Power: as in the senders' Pre-equaliser Design.

  in: a Slot Demodulator's answer with the burst in "heard", and the new "report".
  out: the same, with the bare "channel" [sender][subcarrier] and "precoder" [sender][tap][subcarrier], which is zero for a sender whose report is not found. "power.report_error_db" is the share of each channel's power that its report misses.

file_format: 1
