id: relay_mccdma_combiner
label: MC-CDMA Combiner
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
  options: [esa, sa]
  option_labels: [After Despreading (ESA), Before Despreading (SA)]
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
- ${ method in ('esa', 'sa') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.mccdma_combiner(
        codes=${codes},
        pair=${pair},
        method=${method},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_pair(${pair})
  - set_method(${method})

documentation: |-
  Takes one pair's symbols out of the relay's broadcast, with the transpose of the vector that the MC-CDMA Precoder would find for this channel.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: chips, as a Slot Demodulator gives them, with "channel" (one value per subcarrier, from the relay). Optional metadata: "noise" (linear), "tracks" (whose phase is removed from each OFDM symbol) and "data_gain" (the amplitude of the data over that of the training).
  out: unbiased symbols, with the linear "sinrs" of each.

file_format: 1
