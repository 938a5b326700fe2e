id: relay_stbc_reencoder
label: Space-Time Re-encoder
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: source_antennas
  label: Source Antennas
  dtype: int
  default: '2'
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '72'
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
- ${ 1 <= source_antennas <= 4 }
- ${ 1 <= antennas <= 4 }
- ${ 1 <= subcarriers <= 65536 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.stbc_reencoder(
        source_antennas=${source_antennas},
        antennas=${antennas},
        subcarriers=${subcarriers},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Forwards one source's estimates, undecided, in an orthogonal code: none for one antenna, Alamouti's for two, rate 3/4 for three or four. Each four subcarriers are scaled to unit power. A coded header tells the Space-Time Decoder the gains and the noise.

  in: estimates [symbol][subcarrier], with their linear SNRs in the metadata "weights".

  out: complex values [antenna][symbol][subcarrier].

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
