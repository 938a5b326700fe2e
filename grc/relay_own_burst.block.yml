id: relay_own_burst
label: Own Burst
category: '[Relay]/Relaying'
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
  default: shared_slot
  hide: part
- id: port
  label: Port
  dtype: int
  default: '0'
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
- ${ hasattr(codec, 'n_symbols') and hasattr(codec, 'n_bits') }
- ${ hasattr(slot, 'data_rows') }
- ${ 0 <= port < slot.ports }
- ${ codec.n_symbols <= slot.n_symbols }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.own_burst(
        codec=${codec},
        slot=${slot},
        port=${port},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Makes again the burst that this node sent, as a Packet Encoder and a Slot Modulator made it, for a Self-Interference Canceller.

  in: a window, with the packet as the metadata "own". A terminal's role adds it. A window without it passes.
  out: the same window. "own" is now the burst, and so is "own_burst", which an FBMC SIC Decoder uses.

file_format: 1
