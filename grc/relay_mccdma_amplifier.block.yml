id: relay_mccdma_amplifier
label: MC-CDMA Amplifier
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
    gr_relay.mccdma_amplifier(
        codes=${codes},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  The amplifying relay: scales each pair's sums to unit power in every group, and holds their common phase still. Put it before the MC-CDMA Broadcast Precoder.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: what an MC-CDMA Despreader gives.
  out: for each pair, eight rows that hold its two users' gains in turn, and then its sums. Nothing unless both users of some pair are "present".

file_format: 1
