id: relay_cycle_whitener
label: Cycle Whitener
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
- id: show
  label: Show Burst
  dtype: int
  default: '-1'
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
- ${ -1 <= show < (4 if variant == 'none' else 6) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.cycle_whitener(
        slot=${slot},
        variant=${variant},
        exchange=${exchange},
        show=${show},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Gathers the bursts of a round at the base station, measures the noise that the users forwarded, and whitens it.

  Show Burst: its values over its sender's gain are added as "equalized", for a Slot Probe. -1 for none.

  The metadata "place" counts the bursts of the cycle: 0 to 5 for 1a, 1b, 2a, 2b, 3a and 3b. Exchange: whether the users swap sets of subcarriers in slot 2.

  in: what a Slot Demodulator gives for each burst of a "round", in order, on one antenna.
  out: for the last burst, the ML Group Decoder's input, with "cycles" and who is "present". For the others, nothing.

file_format: 1
