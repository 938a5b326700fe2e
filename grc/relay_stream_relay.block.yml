id: relay_stream_relay
label: Stream Relay
category: '[Relay]/Schemes/MIMO Multihop'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: method
  label: Method
  dtype: string
  default: af
  options: [af, df]
  option_labels: [Amplify, Decode]
- id: gain
  label: Gain
  dtype: string
  default: common
  options: [common, per-stream]
  option_labels: [Common, Per stream]
  hide: part
- id: forward_failed
  label: Forward Failed
  dtype: bool
  default: 'False'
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
- ${ hasattr(slot, 'data_rows') }
- ${ hasattr(codec, 'n_symbols') and hasattr(codec, 'n_bits') }
- ${ codec.n_symbols <= slot.ports * slot.n_symbols }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.stream_relay(
        slot=${slot},
        codec=${codec},
        method=${method},
        gain=${gain},
        forward_failed=${forward_failed},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_method(${method})

documentation: |-
  Readies the spatial streams of one packet for the next hop.

  Amplify passes the symbols, with the "amplitudes" [stream][subcarrier] that give each subcarrier the power of clean symbols, noise included. A Beamforming Precoder gives them to the training too, so the next node need not be told.
  Gain: a common one keeps the ratios of the "stream_gains". Per stream, all get the same power.

  Decode encodes the packet anew if its CRC holds, and else answers nothing. It writes "crc_ok" and "stage".
  Forward Failed: a damaged packet goes on, as the points nearest to its symbols.

  in: symbols [stream][symbol] with as many "sinrs", from a Stream Separator or a Slot Detector.
  out: as many symbols.

file_format: 1
