id: relay_diamond_slot
label: Diamond Slot
category: '[Relay]/Schemes/async-diamond'
flags: [show_id, python]

parameters:
- id: symbols
  label: Symbols
  dtype: int
  default: '1638'
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '64'
  hide: part
- id: used
  label: Used Subcarriers
  dtype: int
  default: '48'
  hide: part
- id: prefix
  label: Prefix
  dtype: int
  default: '208'
  hide: part
- id: spread
  label: Spread
  dtype: int
  default: '72'
  hide: part
- id: full_duplex
  label: Full Duplex
  dtype: bool
  default: 'False'
- id: shift
  label: Shift
  dtype: int
  default: '0'
  hide: part
- id: blocks
  label: Blocks
  dtype: int
  default: '128'
  hide: part
- id: up_delay
  label: Delay Up
  dtype: int
  default: '48'
  hide: part
- id: down_delay
  label: Delay Down
  dtype: int
  default: '286'
- id: guard
  label: Guard
  dtype: int
  default: '256'
  hide: part

value: ${ gr_relay.DiamondSlot(symbols, subcarriers, used, prefix, spread, full_duplex, shift, blocks, up_delay, down_delay, guard) }

asserts:
- ${ 1 <= symbols <= 2**24 and blocks >= 1 }
- ${ 4 <= subcarriers <= 2048 and 1 <= used <= subcarriers }
- ${ 0 <= spread <= 2048 and subcarriers + 2 * spread <= prefix <= 16384 }
- ${ shift in (0, 1) }
- ${ 0 <= min(up_delay, down_delay, guard) and max(up_delay, down_delay, guard) <= 100000 }

templates:
  imports: import gr_relay
  var_make: self.${id} = ${id} = gr_relay.DiamondSlot(${symbols}, ${subcarriers}, ${used}, ${prefix}, ${spread}, ${full_duplex}, ${shift}, ${blocks}, ${up_delay}, ${down_delay}, ${guard})

documentation: |-
  The layout of a slot for two terminals and two amplifying relays whose delays differ by whole OFDM blocks. Give this block's id to the Diamond blocks. Its span bounds every delay that they can find.

  Symbols: of each terminal, such as a Packet Codec's n_symbols.
  Spread: the largest lag of one hop, in samples.
  Prefix: at least Subcarriers + 2 Spread. Full duplex needs Subcarriers + 4 Spread to suit every delay.
  Shift: 1 makes relay 1 move what it forwards up by a subcarrier.
  Blocks: the most between two trainings.
  Delay Up, Delay Down: the longest to a relay and from one, in samples.
  Guard: a window opens half of this before the slot.

file_format: 1
