id: relay_cooperative_modulator
label: Cooperative Modulator
category: '[Relay]/Schemes/coop-ofdma'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: variant
  label: Variant
  dtype: string
  default: full
  options: [none, half, full]
  option_labels: [None, Half, Full]
- id: exchange
  label: Exchange
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: cooperate
  label: Cooperate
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
- ${ hasattr(slot, 'data_rows') }
- ${ type(slot.waveform).__name__ == 'Ofdm' and slot.width % 4 == 0 }
- ${ slot.ports == 2 and slot.training.ports <= 3 }
- ${ variant in ('none', 'half', 'full') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.cooperative_modulator(
        slot=${slot},
        variant=${variant},
        exchange=${exchange},
        cooperate=${cooperate},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_cooperate(${cooperate})

documentation: |-
  Makes a burst of one of the user's two blocks plus the weighted burst of its partner, less the user's own echo. The power keeps a cycle's energy the same for any weights.

  Cooperate: when off, both weights are 0.

  The metadata "place" counts the bursts of the cycle: 0 to 5 for 1a, 1b, 2a, 2b, 3a and 3b. Exchange: whether the users swap sets of subcarriers in slot 2.

  in: the Subcarrier Grouper's blocks, twice the slot's symbols, or nothing from an idle user. Metadata "forwarding": alpha and beta. "heard" and "loop": from the Partner Amplifier, if there is anything to forward.
  out: samples for one antenna.

file_format: 1
