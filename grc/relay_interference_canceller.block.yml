id: relay_interference_canceller
label: Interference Canceller
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: sources
  label: Sources
  dtype: int
  default: '2'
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
- id: cancel
  label: Cancel
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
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
- ${ 1 <= sources <= antennas <= 4 }
- ${ 1 <= subcarriers <= 65536 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.interference_canceller(
        sources=${sources},
        source_antennas=${source_antennas},
        antennas=${antennas},
        subcarriers=${subcarriers},
        cancel=${cancel},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_cancel(${cancel})

documentation: |-
  Parts sources that send the Space-Time Encoder's code at once, by linear steps and without deciding. Each iteration removes one source and costs one antenna, so it needs at least as many antennas as sources. White noise stays white, at the same power.

  Cancel: when off, each source gets the first antennas as they are, with the others still in them.

  in: complex values [antenna][symbol][subcarrier], with equal noise on all antennas. Metadata "channel": [source][antenna][source antenna][segment][subcarrier], where the segments are any number of equal stretches of time. A silent source has the channel 0.

  out: each source alone, as a two-antenna Alamouti code heard on Antennas - Sources + 1 antennas, with its "channel". Pass it to the Alamouti Combiner.

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
