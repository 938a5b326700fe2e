id: relay_mccdma_despreader
label: MC-CDMA Despreader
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
    gr_relay.mccdma_despreader(
        codes=${codes},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  The relay's detector: correlates with every pair's code, which leaves the sum of the pair's two symbols.

  Codes: the id of a Spreading Codes block. Users and relay need the same.

  in: chips, as a Slot Demodulator gives them. Optional metadata: "channel" or "responses" (how each user's symbol arrives on each subcarrier, user after user), "tracks" (each user's gain in each OFDM symbol), "noise" (linear) and "data_gain" (the amplitude of the data over that of the training).
  out: the sums, pair after pair. With a channel also "gains" and "noise" for the PNC Demapper, cross-talk included, and each pair's mean "crosstalk" power.

file_format: 1
