id: relay_mccdma_broadcast_precoder
label: MC-CDMA Broadcast Precoder
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: spreading_codes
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
- ${ hasattr(codes, 'pairs') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.mccdma_broadcast_precoder(
        codes=${codes},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Spreads each pair's symbols on the conjugate of its code and adds them up. The relay needs no channel for this.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: equally many symbols for each pair, pair after pair.
  out: chips, one OFDM symbol after another.

file_format: 1
