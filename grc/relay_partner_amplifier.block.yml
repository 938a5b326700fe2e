id: relay_partner_amplifier
label: Partner Amplifier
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
    gr_relay.partner_amplifier(
        slot=${slot},
        variant=${variant},
        exchange=${exchange},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Scales the partner's burst to unit power, with its training and pilots, for the Cooperative Modulator to forward. In slot 2 it measures the user's own echo on the returning pilots.

  The metadata "place" counts the bursts of the cycle: 0 to 5 for 1a, 1b, 2a, 2b, 3a and 3b. Exchange: whether the users swap sets of subcarriers in slot 2.

  in: what a Slot Demodulator that keeps the grid gives, on one antenna.
  out: the grid by position, or nothing if the partner is not "present". "loop" is the echo's gain in each cell.

file_format: 1
