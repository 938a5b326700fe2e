id: relay_interference_canceller
label: Interference Canceller
category: '[Relay]/Relaying'
flags: [python]

parameters:
- {id: sources, label: Sources, dtype: int, default: '2'}
- {id: source_antennas, label: Source Antennas, dtype: int, default: '2'}
- {id: antennas, label: Antennas, dtype: int, default: '2'}
- {id: subcarriers, label: Subcarriers, dtype: int, default: '72', hide: part}

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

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
        subcarriers=${subcarriers})

documentation: |-
  Parts sources that send the Space-Time Encoder's code at once, by linear steps and without deciding. Each iteration removes one source and costs one antenna, so it needs at least as many antennas as sources. White noise stays white, at the same power.

  in: complex values [antenna][symbol][subcarrier], with equal noise on all antennas. Metadata "channel": [source][antenna][source antenna][segment][subcarrier], where the segments are any number of equal stretches of time. A silent source has the channel 0.

  out: each source alone, as a two-antenna Alamouti code heard on Antennas - Sources + 1 antennas, with its "channel". Pass it to the Alamouti Combiner.

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
