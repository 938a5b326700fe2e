id: relay_beamforming_precoder
label: Beamforming Precoder
category: '[Relay]/Schemes/MIMO Multihop'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '3'
  hide: part
- id: variant
  label: Variant
  dtype: string
  default: cbf
  options: [cbf, zf, svd, inversion]
  option_labels: [Coordinated, Zero forcing, Singular vectors, Inversion]
- id: iterations
  label: Iterations
  dtype: int
  default: '2'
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
- ${ hasattr(slot, 'data_rows') }
- ${ slot.ports <= antennas <= 8 }
- ${ 1 <= iterations <= 1000 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.beamforming_precoder(
        slot=${slot},
        antennas=${antennas},
        variant=${variant},
        iterations=${iterations},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Designs a beam for each of the slot's ports on each subcarrier, so that FBMC's interference stays imaginary at the receiver. It belongs between a Channel Predictor and a Slot Modulator.

  Variant: zero forcing makes the channel real at every receive antenna, and needs as many transmit antennas. Coordinated beamforming makes it real only behind the receiver's decoder, in so many Iterations.

  in: any data, with "channel" [receive antenna][antenna][subcarrier] and "noise", which is 1 if missing. A Stream Relay's "amplitudes" scale the beams.
  out: the same data, with "precoder" [antenna][stream][subcarrier]. Without a channel each stream leaves on an antenna of its own, and "steered" is false.

file_format: 1
