id: relay_slot_demodulator
label: Slot Demodulator
category: '[Relay]/Slots'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: keeps
  label: Also Keeps
  dtype: string
  default: nothing
  options: [nothing, burst, grid]
  hide: part
- id: nominal
  label: Timing
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [The strongest port's, The slot's]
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

templates:
  imports: import gr_relay
  make: |-
    gr_relay.slot_demodulator(
        slot=${slot},
        keeps=${keeps},
        nominal=${nominal},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Finds a slot's burst, measures each port's channel and the noise, removes DC, and tracks each port's phase on its pilots.

  Also Keeps: the first antenna's samples as "heard", or all rows as "grid".

  in: a window, antenna after antenna, with "antennas" and the "lead" before the burst.
  out: the data rows [antenna][row][subcarrier], or nothing if no port with data is "present". With them come "channel" [antenna][port][subcarrier], "tracks" [antenna][port][row], "noise", "covariance", "snr_db" and "stage", and the bare channels in "sounded".

file_format: 1
