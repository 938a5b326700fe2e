id: relay_stream_separator
label: Stream Separator
category: '[Relay]/Schemes/MIMO Multihop'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]
  hide: part
- id: variant
  label: Variant
  dtype: string
  default: cbf
  options: [cbf, zf, svd, inversion]
  option_labels: [Coordinated, Zero forcing, Singular vectors, Inversion]
- id: decoder
  label: Decoder
  dtype: string
  default: paper
  options: [paper, mmse]
  option_labels: [The variant's own, Complex MMSE]
- id: data_gain
  label: Data Gain
  dtype: real
  default: '1'
  hide: part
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
  dtype: complex
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ hasattr(slot, 'data_rows') and slot.ports <= 8 }
- ${ type(slot.waveform).__name__ != 'Scfdma' }
- ${ data_gain > 0 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.stream_separator(
        slot=${slot},
        modulation=${modulation},
        variant=${variant},
        decoder=${decoder},
        data_gain=${data_gain},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_decoder(${decoder})

documentation: |-
  Parts the streams of a Beamforming Precoder, in FBMC or OFDM. It removes the phase that all antennas share, and designs its decoder from the precoded training.

  Modulation: the symbols' scatter around its points limits their SINRs, which so include the noise of earlier hops.
  Decoder: the variant's own needs fresh beams. Complex MMSE works with any.
  Data Gain: the Slot Modulator's, over its Training Gain.

  in: the Slot Demodulator's rows and their channel, from as many antennas as streams or more.
  out: unbiased symbols [stream][symbol] with as many "sinrs", and the decoder's "stream_gains" [stream][subcarrier].

file_format: 1
