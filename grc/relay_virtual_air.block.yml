id: relay_virtual_air
label: Virtual Air
category: '[Relay]/Channel'
flags: [python, show_id]

parameters:
- id: scenario
  label: Scenario
  dtype: string
  default: one-way
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '30'
- id: address
  label: Air Address
  dtype: string
  default: tcp://127.0.0.1:19150
- id: settings
  label: Settings
  dtype: raw
  default: '[]'
  hide: ${ 'none' if settings else 'part' }

asserts:
- ${ len(scenario) > 0 }
- ${ -200 <= snr_db <= 200 }
- ${ isinstance(settings, (list, tuple)) }
- ${ all(isinstance(word, str) and '=' in word for word in settings) }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.virtual_air(
        scenario=${scenario},
        snr_db=${snr_db},
        address=${address},
        settings=${settings})
  callbacks:
  - set_snr_db(${snr_db})

documentation: |-
  Runs the virtual air inside this flowgraph's process, as "gr-relay air" does in a process of its own. Nodes join it by its address, from this flowgraph or from others.

  Scenario: a scheme's name or a TOML file. Give the nodes the same one.

  SNR: the scenario's snr_db. It can change while the flowgraph runs.

  Air Address: empty takes the scenario's.

  Settings: a list of changes as for --set, such as ['air.doppler_hz=30', 'air.speed=0.5'].

file_format: 1
