id: relay_slot_modulator
label: Slot Modulator
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: port
  label: First Port
  dtype: int
  default: '0'
  hide: part
- id: streams
  label: Streams
  dtype: int
  default: '1'
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: sounded
  label: Sounded Port
  dtype: int
  default: '-1'
  hide: part
- id: data_gain
  label: Data Gain
  dtype: real
  default: '1'
  hide: part
- id: training_gain
  label: Training Gain
  dtype: real
  default: '1'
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
- ${ 0 <= port and 1 <= streams and port + streams <= slot.ports }
- ${ 1 <= antennas <= 16 }
- ${ sounded == -1 or 0 <= sounded <= slot.training.ports - slot.ports - antennas }
- ${ data_gain > 0 and training_gain > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.slot_modulator(
        slot=${slot},
        port=${port},
        streams=${streams},
        antennas=${antennas},
        sounded=${sounded},
        data_gain=${data_gain},
        training_gain=${training_gain},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Makes a burst with training and pilots, in FBMC, OFDM or SC-FDMA.

  Sounded Port: each antenna also trains one of the slot's sounded ports, from this one on, with no precoder and even for an empty PDU. -1 for none.
  Data Gain, Training Gain: amplitudes.

  in: equally many symbols of each stream. They leave on an antenna each, or through the metadata "precoder" [antenna][stream][subcarrier]. With "weights" of that shape it holds each antenna's symbols, which already are that sum of ports. With "amplified" true it is a burst, and passes.
  out: each antenna's samples.

file_format: 1
