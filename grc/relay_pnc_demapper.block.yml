id: relay_pnc_demapper
label: PNC Demapper
category: '[Relay]/Schemes/mccdma-two-way'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [qpsk, bpsk]
  option_labels: [QPSK, BPSK]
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
  dtype: float
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ modulation in ('qpsk', 'bpsk') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.pnc_demapper(
        modulation=${modulation},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_modulation(${modulation})

documentation: |-
  The map of physical-layer network coding: from y = g1 x1 + g2 x2 + noise it gives the XOR of the two senders' bits, without deciding either. The gains need not be equal.

  in: sums, with "gains" (g1 for each sum and then g2, or just the two) and "noise" (linear: one, or one for each sum). Without "gains" it takes the "channel" and "tracks" of a Slot Demodulator with two ports, times any "data_gain" (the amplitude of the data over that of the training); without those both are 1.
  out: the max-log ln P(0)/P(1) of each bit.

file_format: 1
