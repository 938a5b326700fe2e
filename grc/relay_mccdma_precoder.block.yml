id: relay_mccdma_precoder
label: MC-CDMA Precoder
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: spreading_codes
  hide: part
- id: pair
  label: Pair
  dtype: int
  default: '0'
  hide: part
- id: method
  label: Alignment
  dtype: string
  default: esa
  options: [esa, sa, 'off']
  option_labels: [After Despreading (ESA), Before Despreading (SA), 'Off']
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
- ${ 0 <= pair < codes.pairs }
- ${ method in ('esa', 'sa', 'off') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.mccdma_precoder(
        codes=${codes},
        pair=${pair},
        method=${method},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_pair(${pair})
  - set_method(${method})

documentation: |-
  Finds the transmit vector with which a user reaches the relay on its pair's code, in phase with its partner and outside all other pairs' codes. Put it between a Channel Predictor and the MC-CDMA Spreader.

  Alignment: ESA takes the vector with the highest gain after despreading. SA inverts the channel on each subcarrier. Off takes the plain code.
  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: symbols, with "channel" (one value per subcarrier, to the relay) and, so that the stronger user backs off, "partner_channel".
  out: the same, with "weights": one value per subcarrier, of norm 1 or less in each group. Without a channel there are none, and "precoded" is false.

file_format: 1
