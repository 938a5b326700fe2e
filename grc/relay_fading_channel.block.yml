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
- id: doppler_hz
  label: Doppler (Hz)
  dtype: real
  default: '1'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ sample_rate > 0 }
- ${ 0 <= doppler_hz <= 0.1 * sample_rate }
- ${ seed >= 0 }
- ${ len(delays) == len(powers) > 0 }
- ${ min(delays) >= 0 and min(powers) >= 0 }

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
        seed=${seed})
  callbacks:
  - set_doppler((${doppler_hz}) / (${sample_rate}))

documentation: |-
  Multipath Rayleigh fading with the Jakes spectrum: the channel of the virtual air's links, without noise or oscillator errors.

  Delay Profile: a standard name, or the path of a .csv file with a measured profile. Its delays are rounded to samples and its powers sum to 1, as in the simulator. "custom" takes Delays and Powers as they are; if a delay is not whole, the block interpolates and adds 16 samples to every path.

  Doppler: the largest shift. It can change while the flowgraph runs.

file_format: 1
