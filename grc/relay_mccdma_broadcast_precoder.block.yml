id: relay_mccdma_broadcast_precoder
label: MC-CDMA Broadcast Precoder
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
  make: gr_relay.mccdma_broadcast_precoder(codes=${codes})

documentation: |-
  Spreads each pair's symbols on the conjugate of its code and adds them up. The relay needs no channel for this.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: complex symbols, equally many for each pair, pair after pair.

  out: chips, one OFDM symbol after another.

  A PDU that does not fit gives an empty one, with the reason in "error".

file_format: 1
