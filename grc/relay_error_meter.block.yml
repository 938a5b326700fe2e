id: relay_error_meter
label: Error Meter
category: '[Relay]/Link'
flags: [python]

parameters:
- id: input
  label: Received
  dtype: enum
  default: bits
  options: [bits, soft, symbols]
  option_labels: [Bits, Soft bits, Symbols]
  hide: part
  option_attributes:
    type: [byte, float, complex]
- id: constellation
  label: Constellation
  dtype: raw
  default: "'qpsk'"
  hide: ${ 'part' if input == 'symbols' else 'all' }
- id: vlen
  label: Vector Length
  dtype: int
  default: '72'
  hide: ${ 'part' if input == 'symbols' else 'all' }
- id: bits
  label: End After (bits)
  dtype: int
  default: '0'
- id: window
  label: Window (bits)
  dtype: int
  default: '200000'
  hide: part
- id: max_delay
  label: Largest Delay (bits)
  dtype: int
  default: '16384'
  hide: part

inputs:
- domain: stream
  label: sent
  dtype: byte
- domain: stream
  label: received
  dtype: ${ input.type }
  vlen: ${ vlen if input == 'symbols' else 1 }

outputs:
- domain: stream
  label: ber
  dtype: float
  optional: true
- domain: stream
  label: evm_db
  dtype: float
  optional: true
  hide: ${ input != 'symbols' }

asserts:
- ${ 1 <= vlen <= 65536 }
- ${ bits >= 0 and window >= 1 }
- ${ 0 <= max_delay <= 4194304 }
- ${ hasattr(constellation, 'points') or hasattr(constellation, '__len__') and not isinstance(constellation, str) or str(constellation).lower() in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam') }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.error_meter(
        input='${input}',
        constellation=${constellation},
        vlen=${vlen},
        bits=${bits},
        window=${window},
        max_delay=${max_delay})
    gr_relay.end_with(self, self.${id}, ${bits})
  callbacks:
  - set_window(${window})

documentation: |-
  Counts bit errors, and for symbols measures the error vector magnitude against the points that were sent. It finds the delay between its inputs by itself, and again after a slip. Bad stretches are never left out.

  sent: the bits, one to a byte.

  received: bits, soft bits that are positive for a 1, or vectors of symbols. Tags are ignored.

  ber, evm_db: the figures of each Window of bits, for a Number Sink. In Python, bits(), errors(), ber() and evm_db() give the totals.

  End After: if above 0, the program ends after so many bits, and prints {"bits", "errors"} as its last line.

file_format: 1
