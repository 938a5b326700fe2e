id: relay_subframe_demodulator
label: Subframe Demodulator
category: '[Relay]/Schemes/scfdma-two-way'
flags: [python]

parameters:
- id: layout
  label: Pilot Layout
  dtype: raw
  default: 'gr_relay.PilotLayout(''scfdma'', pilot_symbols=(2, 8))'
  hide: part
- id: cyclic_prefix
  label: Cyclic Prefix
  dtype: int
  default: '32'
  hide: part
- id: subframes
  label: Subframes
  dtype: int
  default: '1'
- id: burst
  label: Burst
  dtype: int
  default: '0'
  hide: part
- id: early
  label: Early
  dtype: int
  default: '0'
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
- ${ hasattr(layout, 'data_values') and layout.waveform != 'fbmc' }
- ${ 0 <= early <= cyclic_prefix <= 4096 }
- ${ 1 <= subframes <= 65536 and subframes * layout.symbols * layout.width <= 2**24 }
- ${ 0 <= burst <= 255 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.subframe_demodulator(
        layout=${layout},
        cyclic_prefix=${cyclic_prefix},
        subframes=${subframes},
        burst=${burst},
        early=${early},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Turns a slot's window into subcarrier values, for a CAZAC Channel Estimator. It trusts the slot's timing, and does not despread.

  Burst: which one, where bursts of so many Subframes follow one another in the slot.
  Early: the samples by which the FFT window opens before the prefix ends.

  in: a window, antenna after antenna, with "antennas" and the "lead" before the first burst. Samples that are missing or not finite count as zeros.
  out: [antenna][subframe][symbol][subcarrier].

file_format: 1
