id: relay_mccdma_despreader
label: MC-CDMA Despreader
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: spreading_codes

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ hasattr(codes, 'pairs') }

templates:
  imports: import gr_relay
  make: gr_relay.mccdma_despreader(codes=${codes})

documentation: |-
  The relay's detector: correlates with every pair's code, which leaves the sum of the pair's two symbols.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: chips, one OFDM symbol after another. Optional metadata: "responses" (how each user's symbol arrives on each subcarrier, user after user), "tracks" (each user's gain in each OFDM symbol) and "noise" (linear).

  out: the sums, pair after pair. With responses also "gains" and "noise" for the PNC Demapper, cross-talk included, and each pair's mean "crosstalk" power.

  A PDU that does not fit gives an empty one, with the reason in "error".

file_format: 1
