id: relay_fading_channel
label: Fading Channel
category: '[Relay]/Channel'
flags: [python]

parameters:
- id: profile
  label: Delay Profile
  dtype: string
  default: eva
  options: [rayleigh, epa, eva, etu, ped-a, ped-b, veh-a, veh-b, custom]
- id: delays
  label: Delays (samples)
  dtype: real_vector
  default: '[0, 1.5]'
  hide: ${ 'none' if profile == 'custom' else 'all' }
- id: powers
  label: Powers (linear)
  dtype: real_vector
  default: '[0.8, 0.2]'
  hide: ${ 'none' if profile == 'custom' else 'all' }
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '1.92e6'
  hide: part
- id: doppler_hz
  label: Doppler (Hz)
  dtype: real
  default: '1'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: senders
  label: Senders
  dtype: int
  default: '1'
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: sender_delays
  label: Sender Delays
  dtype: int_vector
  default: '[]'
  hide: ${ 'none' if sender_delays else 'part' }
- id: in_phase
  label: In Phase
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if in_phase else 'part' }
- id: length_tag
  label: Hold at Tag
  dtype: string
  default: ''
  hide: part
- id: fft_size
  label: True Channel FFT Size
  dtype: int
  default: '0'
  hide: part
- id: used
  label: Subcarriers
  dtype: int_vector
  default: list(range(-36, 36))
  hide: ${ 'part' if fft_size else 'all' }
- id: half_shift
  label: Half-Subcarrier Shift
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'part' if fft_size else 'all' }
- id: period
  label: Tag Period (samples)
  dtype: int
  default: '1024'
  hide: ${ 'part' if fft_size and not length_tag else 'all' }

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ senders }

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }
- domain: message
  id: channel
  optional: true
  hide: ${ not fft_size }

asserts:
- ${ sample_rate > 0 }
- ${ 0 <= doppler_hz <= 0.1 * sample_rate }
- ${ seed >= 0 }
- ${ len(delays) == len(powers) > 0 }
- ${ min(delays) >= 0 and min(powers) >= 0 }
- ${ 1 <= senders <= 16 and 1 <= antennas <= 16 }
- ${ len(sender_delays) in (0, senders) }
- ${ not in_phase or profile == 'rayleigh' or len(delays) == 1 }
- ${ fft_size == 0 or (8 <= fft_size <= 4096 and -fft_size // 2 <= min(used) and max(used) < fft_size) }
- ${ period >= 16 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.fading_channel(
    % if profile == "'custom'":
        ${delays}, ${powers},
    % else:
        *gr_relay.delay_profile(${profile}).paths(${sample_rate}),
    % endif
        doppler=(${doppler_hz}) / (${sample_rate}),
        seed=${seed},
        senders=${senders},
        antennas=${antennas},
        sender_delays=${sender_delays},
        in_phase=${in_phase},
        length_tag=${length_tag},
        fft_size=${fft_size},
        used=${used},
        half_shift=${half_shift},
        period=${period})
  callbacks:
  - set_doppler((${doppler_hz}) / (${sample_rate}))

documentation: |-
  Multipath Rayleigh fading with the Jakes spectrum: the channel of the virtual air's links, without noise or oscillator errors.

  Delay Profile: a standard name, or the path of a .csv file with a measured profile. Its delays are rounded to samples and its powers sum to 1, as in the simulator. "custom" takes Delays and Powers as they are; if a delay is not whole, the block interpolates and adds 16 samples to every path.

  Doppler: the largest shift. It can change while the flowgraph runs.

  in, out: samples, one input for each sender and one output for each antenna. Every pair fades on its own, and an output is the sum of what reaches it. The first input's tags go to all outputs, delayed with the samples if the block interpolates. Sender Delays are whole samples added to each sender's paths, and move no tags.

  Hold at Tag: block fading. The gains hold still from each such tag to the next.

  In Phase: a flat channel's gains are real and positive, as if the senders precoded with perfect feedback.

  True Channel FFT Size: if not 0, each output gets the tag "channel" [sender][subcarrier], with each held burst or else every Tag Period. If an input has that tag already, as behind a relay, the product of both is written. The port channel has the same as a PDU, with the taps as its metadata "path_gains".

file_format: 1
