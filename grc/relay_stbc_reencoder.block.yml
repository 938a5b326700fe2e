id: relay_stbc_reencoder
label: Space-Time Re-encoder
category: '[Relay]/Relaying'
flags: [python]

parameters:
- {id: source_antennas, label: Source Antennas, dtype: int, default: '2'}
- {id: antennas, label: Antennas, dtype: int, default: '2'}
- {id: subcarriers, label: Subcarriers, dtype: int, default: '72', hide: part}

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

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
        subcarriers=${subcarriers})

documentation: |-
  Forwards one source's estimates, undecided, in an orthogonal code: none for one antenna, Alamouti's for two, rate 3/4 for three or four. Each four subcarriers are scaled to unit power. A coded header tells the Space-Time Decoder the gains and the noise.

  in: estimates [symbol][subcarrier], with their linear SNRs in the metadata "weights".

  out: complex values [antenna][symbol][subcarrier].

  A PDU that does not fit gives an empty one, with "fits" false and the reason in "error".

file_format: 1
