id: relay_multi_access_relay
label: Multi-Access Relay
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: shared_slot
  hide: part
- id: codec
  label: Codec
  dtype: raw
  default: packet_codec
  hide: part
- id: protocol
  label: Protocol
  dtype: string
  default: cof
  options: [af, df, cof, hybrid]
  option_labels: [Amplify, Decode, Compute, Hybrid]
- id: variant
  label: Sum
  dtype: string
  default: nearest-sum
  options: [nearest-sum, integer]
  option_labels: [Nearest sum, Integer]
  hide: part
- id: equalizer
  label: Equalizer
  dtype: string
  default: zf
  options: [zf, mmse]
  option_labels: [Zero forcing, MMSE]
  hide: part
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
  default: '1'
  hide: part
- id: destination_antennas
  label: Destination Antennas
  dtype: int
  default: '1'
  hide: part
- id: forward_failed
  label: Damaged Packets
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Drop, Forward]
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
- ${ hasattr(slot, 'data_rows') and slot.ports == 2 and type(slot.waveform).__name__ != 'Scfdma' }
- ${ hasattr(codec, 'n_bits') and codec.modulation in ('qpsk', '16qam', '64qam') }
- ${ codec.n_symbols == slot.n_symbols }
- ${ tx_antennas == 1 or tx_antennas == 2 and protocol == 'df' }
- ${ 1 <= destination_antennas <= 16 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.multi_access_relay(
        slot=${slot},
        codec=${codec},
        protocol=${protocol},
        variant=${variant},
        equalizer=${equalizer},
        tx_antennas=${tx_antennas},
        destination_antennas=${destination_antennas},
        forward_failed=${forward_failed},
        ports='${ports}',
        length_tag=${length_tag})
  callbacks:
  - set_protocol(${protocol})

documentation: |-
  The relay of two sources that send at once. Put it after a Slot Demodulator, and before Compute and Forward. A Slot Modulator with 2 streams sends the result.

  Amplify: the samples at unit power. The Slot Demodulator must keep the burst.
  Decode: the packets that pass their CRC, added up or on a transmit antenna each. It needs two receive antennas.
  Compute: the superposed symbols, less the sources' common phase. They must arrive in phase; see Phase Precoder.
  Hybrid: decodes if the CRCs hold, and else computes or amplifies, whichever distorts the sum less. Sum and Destination Antennas enter that choice.

  in: what a Slot Demodulator gives.
  out: samples with "amplified", symbols with "weights", or symbols with "gains" and "noise"; the first two "bypass" Compute and Forward. "protocol" says which.

file_format: 1
