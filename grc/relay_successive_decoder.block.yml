id: relay_successive_decoder
label: Successive Decoder
category: '[Relay]/Schemes/FBMC two-way DF'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: 'gr_relay.SharedSlot(gr_relay.Fbmc(128, range(-36, 36)), 2, 1638, sounded=2, smooth=False)'
  hide: part
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: taps
  label: Taps
  dtype: int
  default: '3'
- id: cancels
  label: Cancellation
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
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
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }
- domain: message
  id: stronger
  optional: true
- domain: message
  id: weaker
  optional: true
- domain: message
  id: rest
  optional: true

asserts:
- ${ hasattr(slot, 'data_rows') and hasattr(slot.waveform, 'derivatives') }
- ${ list(slot.waveform.used) == list(range(slot.waveform.used[0], min(slot.waveform.used[-1] + 1, slot.waveform.fft_size // 2))) }
- ${ hasattr(codec, 'n_bits') and codec.modulation == 'qpsk' }
- ${ slot.ports == 2 and slot.n_symbols == codec.n_symbols }
- ${ 1 <= taps <= 15 and taps % 2 == 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.successive_decoder(
        slot=${slot},
        codec=${codec},
        taps=${taps},
        cancels=${cancels},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_cancels(${cancels})

documentation: |-
  Decodes the stronger of two senders through multi-tap equalisers, cancels its burst, and decodes the other. A packet that fails is cancelled by its soft symbols, and tried once more.

  Slot: FBMC on adjacent subcarriers, with 2 ports that each hold one QPSK packet.

  in: a Slot Demodulator's answer with "heard", "channel" [sender][subcarrier], "noise" and, if the senders pre-equalise, "precoder" [sender][tap][subcarrier].
  out: both packets, with the metadata of a Packet Decoder. "stage" is header if a sender's precoder is zero.
  stronger, weaker: each sender's equalised symbols.
  rest: the burst once the stronger has been cancelled.

file_format: 1
