id: relay_compute_forward
label: Compute and Forward
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [qpsk, 16qam, 64qam]
  option_labels: [QPSK, 16-QAM, 64-QAM]
- id: variant
  label: Variant
  dtype: string
  default: nearest-sum
  options: [nearest-sum, integer]
  option_labels: [Nearest Sum, Integer]
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '72'
  hide: part
- id: channel
  label: Channel
  dtype: raw
  default: None
  hide: part
- id: noise
  label: Noise Power
  dtype: real
  default: '0'
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: ''
  hide: ${ 'part' if ports == 'stream' else 'all' }

inputs:
- domain: stream
  dtype: complex
  vlen: ${ subcarriers }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }
- domain: message
  id: channel
  optional: true

outputs:
- domain: stream
  dtype: complex
  vlen: ${ subcarriers }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ modulation in ('qpsk', '16qam', '64qam') }
- ${ variant in ('nearest-sum', 'integer') }
- ${ 1 <= subcarriers <= 65536 }
- ${ noise >= 0 }
- ${ channel is None or hasattr(channel, '__len__') and not isinstance(channel, str) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.compute_forward(
        modulation=${modulation},
        variant=${variant},
        subcarriers=${subcarriers},
        channel=${channel},
        noise=${noise},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_variant(${variant})
  - set_channel(${channel})
  - set_noise(${noise})

documentation: |-
  Two senders arrive in phase, as r = g1 a1 + g2 a2 + noise. The block decides the sum k1 a1 + k2 a2 on each subcarrier, without deciding either symbol. So the labels of the constellation do not matter.

  Variant: Nearest Sum takes k = g. Integer searches coprime pairs up to 8 for the highest computation rate, and scales r by the MMSE factor.

  in: one vector of subcarrier values for each symbol, with the metadata "channel" [sender][subcarrier] and "noise". The gains are the channel's real part; the rest counts as noise, and gives an "error" if it is large. Real "gains" in the same order do as well.

  channel: a message with the channel, which like the parameter Channel holds until the next message or tag.

  out: the sums at unit mean energy, with "forward" true, and k over its length as "weights" and as "channel". Other tags stay in place. If the sizes do not fit, a PDU is empty with "forward" false and an "error". What has "bypass" true passes unchanged. So does everything while no channel is known, but with an "error".

file_format: 1
