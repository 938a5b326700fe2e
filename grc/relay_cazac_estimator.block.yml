id: relay_cazac_estimator
label: CAZAC Channel Estimator
category: '[Relay]/Link'
flags: [python]

parameters:
- {id: subcarriers, label: Subcarriers, dtype: int, default: '72'}
- {id: users, label: Users, dtype: int, default: '2'}
- id: method
  label: Method
  dtype: string
  default: ml
  options: [ls, ml, ml-noise]
  option_labels: [Least squares, Maximum likelihood, ML with noise taps]
- id: sequence
  label: Sequence
  dtype: string
  default: zadoff-chu
  options: [zadoff-chu, lte]
  option_labels: [Zadoff-Chu, LTE]
- id: root
  label: Root
  dtype: int
  default: '-1'
  hide: ${ 'all' if sequence == 'lte' else 'part' }
- id: group
  label: Group (u)
  dtype: raw
  default: '0'
  hide: ${ 'part' if sequence == 'lte' else 'all' }
- id: number
  label: Base Sequence (v)
  dtype: int
  default: '0'
  hide: ${ 'part' if sequence == 'lte' else 'all' }
- {id: cyclic_shifts, label: Cyclic Shifts, dtype: int_vector, default: '[]', hide: part}
- {id: subframe_symbols, label: Subframe Symbols, dtype: int, default: '12', hide: part}
- {id: pilot_symbols, label: Pilot Symbols, dtype: int_vector, default: '[2, 8]', hide: part}
- {id: average, label: Average Pilots, dtype: bool, default: 'True', hide: part}
- {id: remove_turn, label: Remove Carrier Offsets, dtype: bool, default: 'True', hide: part}
- {id: follow_turn, label: Follow Carrier Offsets, dtype: bool, default: 'False', hide: part}
- {id: fft_size, label: FFT Size, dtype: int, default: '128', hide: part}
- {id: taps, label: Taps (ML), dtype: int, default: '32', hide: part}
- {id: noise_taps, label: Noise Taps, dtype: int, default: '5', hide: part}
- {id: regularisation, label: Regularisation (ML), dtype: real, default: '1.0', hide: part}
- {id: window_lead, label: Window Lead (LS), dtype: int, default: '3', hide: part}
- id: cover
  label: Cover Code
  dtype: complex_vector
  default: '[]'
  hide: part
- id: csi
  label: Channel Knowledge
  dtype: string
  default: estimated
  options: [estimated, 'true']
  option_labels: [Estimated, 'True']
- id: ports
  label: Ports
  dtype: enum
  default: pdu
  options: [stream, pdu]
  option_labels: [Streams, PDUs]
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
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
  multiplicity: ${ antennas }
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: complex
  vlen: ${ subcarriers }
  multiplicity: ${ antennas }
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  optional: true
  hide: ${ ports != 'pdu' }
- domain: message
  id: channel
  optional: true

asserts:
- ${ 2 <= subcarriers <= min(fft_size, 2048) }
- ${ 1 <= users <= 12 and len(cyclic_shifts) in (0, users) }
- ${ sequence != 'lte' or subcarriers % 12 == 0 }
- ${ sequence != 'lte' or set([group] if isinstance(group, int) else group) <= set(range(30)) }
- ${ number == 0 or (number == 1 and subcarriers >= 72) }
- ${ len(pilot_symbols) > 0 and 0 <= min(pilot_symbols) and max(pilot_symbols) < subframe_symbols }
- ${ method == 'ls' or 1 <= taps <= fft_size // users - noise_taps * (method == 'ml-noise') }
- ${ noise_taps >= 1 and regularisation >= 1e-9 }
- ${ not follow_turn or (remove_turn and len(pilot_symbols) > 1) }
- ${ 1 <= antennas <= 64 }
- ${ len(cover) in (0, len(pilot_symbols)) }
- ${ sequence == 'lte' or __import__('math').gcd(root, subcarriers) == 1 }
- ${ subframe_symbols <= 65536 and (method == 'ls' or fft_size <= 4096) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.cazac_estimator(
        subcarriers=${subcarriers},
        users=${users},
        method=${method},
        sequence=${sequence},
        root=${root},
        group=${group},
        number=${number},
        cyclic_shifts=${cyclic_shifts},
        subframe_symbols=${subframe_symbols},
        pilot_symbols=${pilot_symbols},
        average=${average},
        remove_turn=${remove_turn},
        follow_turn=${follow_turn},
        fft_size=${fft_size},
        taps=${taps},
        noise_taps=${noise_taps},
        regularisation=${regularisation},
        window_lead=${window_lead},
        cover=${cover},
        antennas=${antennas},
        csi=${csi},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_csi(${csi})

documentation: |-
  Estimates the channels of users who send cyclic shifts of one pilot on the same subcarriers, and the noise.

  in: subcarrier values, as an OFDM Demodulator gives them, or an SC-FDMA Demodulator that does not despread. Each antenna has a stream of symbols; a PDU is [antenna][subframe][symbol][subcarrier], and its metadata "antennas" wins over the parameter. For bare pilots set Subframe Symbols to 1 and Pilot Symbols to [0].

  out: the same values, with "channel" [subframe][estimate][antenna][user][subcarrier], "noise", "user_snr" (linear) and "turn" (radians per symbol). On streams each antenna's estimate is a tag on the first symbol that it holds for, and other tags stay in place. If the input was no such grid, "estimated" is false and "error" says why. channel: the estimates as a PDU's data.

  Sequence: Zadoff-Chu of the band's length, or a base sequence of 3GPP TS 36.211, 5.5.1. Group may list one for each pilot, and Cover Code a factor for each.

  Cyclic Shifts: LTE's n_cs (0 to 11) for each user. If empty, user k of K sends the sequence times exp(-j 2 pi k m / K).

  Method: least squares gives each user a window of the pilot's IDFT, which opens Window Lead bins early. Maximum likelihood fits Taps delays per user from delay 0 on, so open the FFT window a few samples early. Both take the noise from the pilot symbols' differences, which needs two of them. The third method takes it from Noise Taps spare delays.

  Average Pilots: one estimate per subframe, or else one per pilot symbol, which holds for the symbols nearest to it.

  Remove Carrier Offsets: measures each user's "turn", and gives the channel at the pilots' mean time. Follow Carrier Offsets then turns it on for every symbol, so that an equaliser takes the offset out.

  Channel Knowledge: True passes on the Fading Channel's own tags in place of an estimate. It can change while the flowgraph runs.

  Length Tag: empty takes each subframe of an endless stream as a burst.

file_format: 1
