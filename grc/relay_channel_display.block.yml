id: relay_channel_display
label: QT GUI Channel Display
category: '[Relay]/Link'
flags: [python]

parameters:
- id: title
  label: Title
  dtype: string
  default: Channel
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '72'
  hide: part
- id: senders
  label: Senders
  dtype: int
  default: '1'
  hide: part
- id: vlen
  label: Vector Length
  dtype: int
  default: '72'
  hide: part
- id: least_db
  label: Y Min (dB)
  dtype: real
  default: '-30'
  hide: part
- id: most_db
  label: Y Max (dB)
  dtype: real
  default: '10'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: stream
  dtype: complex
  vlen: ${ vlen }

asserts:
- ${ 1 <= vlen <= 65536 }
- ${ subcarriers >= 1 and 1 <= senders <= 8 }
- ${ least_db < most_db }
- ${ subcarriers <= 65536 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.channel_display(
        subcarriers=${subcarriers},
        senders=${senders},
        vlen=${vlen},
        title=${title},
        least_db=${least_db},
        most_db=${most_db})
    self._${id}_win = self.${id}.widget()
    ${gui_hint() % ('self._%s_win' % id)}
  callbacks:
  - set_range(${least_db}, ${most_db})

documentation: |-
  Plots each sender's gain over the subcarriers.

  in: any complex stream with "channel" tags, such as the output of an estimator or of the Fading Channel. Only those tags are read.

file_format: 1
