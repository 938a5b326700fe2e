id: relay_fbmc_sic_decoder
label: FBMC SIC Decoder
category: '[Relay]/Schemes/fbmc-two-way-af'
flags: [python]

parameters:
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: slot
  label: Slot
  dtype: raw
  default: 'gr_relay.SharedSlot(gr_relay.make_waveform(''fbmc''), 2, 1638)'
  hide: part
- id: port
  label: Port
  dtype: int
  default: '0'
  hide: part
- id: iterations
  label: Iterations
  dtype: int
  default: '2'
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

asserts:
- ${ hasattr(codec, 'n_symbols') and hasattr(codec, 'n_bits') }
- ${ hasattr(slot, 'data_rows') and hasattr(slot.waveform, 'prototype') }
- ${ 0 <= port < slot.ports }
- ${ codec.n_symbols <= slot.n_symbols }
- ${ 0 <= iterations <= 32 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.fbmc_sic_decoder(
        codec=${codec},
        slot=${slot},
        port=${port},
        iterations=${iterations},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_iterations(${iterations})

documentation: |-
  Decodes a port's packet, and while its CRC fails cancels the interference between FBMC's symbols. An iteration rebuilds the burst from the decisions, fits the channel to all of it, fits the node's own echo again, and applies a matched filter to the error.

  Iterations: at most. With 0 it is a plain decoder.

  in: an FBMC One-Tap Detector's symbols, with "sinrs" and the samples "heard", which the Slot Demodulator must keep. After a Self-Interference Canceller it also reads "own_burst", "echo_arrival" and "start".
  out: the packet, with "crc_ok", "detected", "stage" and "iterations". For the node's report it counts "sic_iterations" and "saved_by_sic", and passes on the canceller's numbers.

file_format: 1
