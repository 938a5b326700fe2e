id: relay_spreading_codes
label: Spreading Codes
category: '[Relay]/Schemes/mccdma-two-way'
flags: [show_id, python]

parameters:
- id: chips
  label: Code Length
  dtype: int
  default: '4'
- id: pairs
  label: Pairs
  dtype: int
  default: '2'
- id: family
  label: Family
  dtype: string
  default: orthogonal
  options: [orthogonal, iid, one-tap]
  option_labels: [Random Orthogonal, Random Independent, One-Tap]
- id: spreading
  label: Spreading
  dtype: string
  default: interleaved
  options: [interleaved, adjacent, first]
  option_labels: [Interleaved, Adjacent, First]
  hide: ${ 'none' if family == 'one-tap' else 'all' }
- id: inner_code
  label: Inner Code
  dtype: string
  default: dft
  options: [dft, identity]
  option_labels: [DFT, Identity]
  hide: ${ 'none' if family == 'one-tap' else 'all' }
- id: groups
  label: Groups
  dtype: int
  default: '16'
- id: seed
  label: Seed
  dtype: int
  default: '0'

value: ${ gr_relay.SpreadingCodes(chips, pairs, family, spreading, inner_code, groups, seed) }

asserts:
- ${ 1 <= pairs <= chips <= 128 }
- ${ family != 'one-tap' or chips % pairs == 0 }
- ${ groups >= 1 and seed >= 0 }

templates:
  imports: import gr_relay
  var_make: |-
    self.${id} = ${id} = gr_relay.SpreadingCodes(
        chips=${chips},
        pairs=${pairs},
        family=${family},
        spreading=${spreading},
        inner_code=${inner_code},
        groups=${groups},
        seed=${seed})

documentation: |-
  One code for each pair, which the users and the relay agree on. Give this block's id to the MC-CDMA blocks.

  Family: One-Tap codes need no matrix inverse in the precoder. The random ones follow from Seed.

  Groups: how often the codes are repeated across the band. An OFDM symbol has Code Length times Groups subcarriers, and chip m of group g is on subcarrier m Groups + g.

file_format: 1
