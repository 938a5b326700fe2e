id: relay_subframe_detector
label: Subframe Detector
category: '[Relay]/Schemes/scfdma-two-way'
flags: [python]

parameters:
- id: layout
  label: Pilot Layout
  dtype: raw
  default: 'gr_relay.PilotLayout(''scfdma'', pilot_symbols=(2, 8))'
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: method
  label: Method
  dtype: string
  default: mmse
  options: [zf, mmse]
  option_labels: [Zero forcing, MMSE]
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
  vlen: ${ layout.width }
  multiplicity: ${ antennas }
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
- ${ hasattr(layout, 'data_values') and layout.waveform == 'scfdma' }
- ${ 1 <= antennas <= 8 }
- ${ method != 'zf' or antennas >= layout.senders }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.subframe_detector(
        layout=${layout},
        antennas=${antennas},
        method=${method},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_method(${method})

documentation: |-
  Parts SC-FDMA users on each subcarrier, despreads, and removes each user's carrier offset.

  in: what a CAZAC Channel Estimator gives: subframes with "channel" and "noise", and optionally "turn" and "user_snr".
  out: each user's unbiased symbols, user after user, with their linear "sinrs". From "user_snr" come "present", "snr_db" and "stage": a user under -7 dB, or 30 dB below the strongest, counts as silent. If all are, the PDU is empty.

file_format: 1
