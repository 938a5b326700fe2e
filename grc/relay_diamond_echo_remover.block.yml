id: relay_diamond_echo_remover
label: Diamond Echo Remover
category: '[Relay]/Schemes/async-diamond'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: gr_relay.DiamondSlot(1638)
  hide: part
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: terminal
  label: Terminal
  dtype: int
  default: '0'
  hide: part
- id: enabled
  label: Enabled
  dtype: bool
  default: 'True'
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
- ${ hasattr(slot, 'span') and hasattr(slot, 'timing') }
- ${ hasattr(codec, 'n_symbols') and codec.n_symbols <= slot.capacity }
- ${ terminal in (0, 1) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.diamond_echo_remover(
        slot=${slot},
        codec=${codec},
        terminal=${terminal},
        enabled=${enabled},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_enabled(${enabled})

documentation: |-
  Subtracts what both relays return of the terminal's own packet.

  in: the spectra of a Diamond Survey's cuts, with the sounder's metadata and the packet as "own". Without "own" they pass.
  out: the spectra. The sounder's metadata and "own" are used up.

file_format: 1
