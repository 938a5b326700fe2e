id: relay_multitap_modulator
label: Multi-tap Modulator
category: '[Relay]/Schemes/FBMC two-way DF'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: 'gr_relay.SharedSlot(gr_relay.Fbmc(128, range(-36, 36)), 2, 1638, sounded=2, smooth=False)'
  hide: part
- id: port
  label: Port
  dtype: int
  default: '0'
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
- ${ 0 <= port < slot.ports }
- ${ slot.training.ports in (slot.ports, 2 * slot.ports) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.multitap_modulator(
        slot=${slot},
        port=${port},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Makes a slot's burst, with its data and pilots through a filter on each subcarrier. The taps are half a symbol apart.

  Slot: FBMC on adjacent subcarriers. If it sounds each port, that training goes out bare, even for an empty PDU.

  in: symbols, with "precoder" [tap][subcarrier] and a "signature" [subcarrier] that multiplies the port's training. Both may be left out.
  out: the samples.

file_format: 1
