id: relay_alamouti_combiner
label: Alamouti Combiner
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: sources
  label: Sources
  dtype: int
  default: '2'
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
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
- ${ 1 <= sources <= 65536 and 1 <= antennas <= 65536 }
- ${ 1 <= subcarriers <= 65536 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.alamouti_combiner(
        sources=${sources},
        antennas=${antennas},
        subcarriers=${subcarriers},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Maximum-ratio combining of Alamouti's code, for each source on its own. After the Interference Canceller, Antennas is the number that it left: its antennas - sources + 1.

  in: complex values [source][antenna][symbol][subcarrier]. Metadata "channel": [source][antenna][2][segment][subcarrier], and "noise": the linear power of a value's noise (default 1).

  out: unbiased estimates [source][symbol][subcarrier], with their linear SNRs in "weights".

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
