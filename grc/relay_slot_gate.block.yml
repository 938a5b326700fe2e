id: relay_slot_gate
label: Slot Gate
category: '[Relay]/Node'

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '1.92e6'
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }

inputs:
- {domain: stream, dtype: complex, multiplicity: '${ antennas }'}
- {domain: message, id: windows}

outputs:
- {domain: message, id: out}
- {domain: message, id: origin, optional: true}

asserts:
- ${ sample_rate > 0 }
- ${ 1 <= antennas <= 16 }

templates:
  imports: import gr_relay
  make: gr_relay.slot_gate(${sample_rate}, ${antennas})

documentation: |-
  Cuts timed windows out of a stream that has rx_time tags.

  in: complex samples, one stream per antenna. The first stream's rx_time tags set the sample count, which starts at 0 without them. No tag is passed on.
  windows: a PDU whose metadata has "sample" (time x rate of the first sample) and "samples", and optionally "delay" (a fraction of a sample), "rotation" (cycles per sample) and "phase" (cycles). A window has up to 524288 samples. A request without these is logged and dropped.
  out: one PDU per request, with its metadata and rx_time, holding the antennas one after another. Samples that the radio lost are zeros.
  origin: the sample count at which the stream starts.

file_format: 1
