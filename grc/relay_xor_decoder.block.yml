id: relay_xor_decoder
label: XOR Network Decoder
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: side
  label: Terminal
  dtype: int
  default: '0'
  options: ['0', '1']
  option_labels: [0 (a), 1 (b)]
- id: memory
  label: Packets Remembered
  dtype: int
  default: '256'

inputs:
- {domain: message, id: in}
- {domain: message, id: sent, optional: true}

outputs:
- {domain: message, id: out}

asserts:
- ${ side in (0, 1) }
- ${ memory >= 1 }

templates:
  imports: import gr_relay
  make: gr_relay.xor_decoder(side=${side}, memory=${memory})
  callbacks:
  - set_memory(${memory})

documentation: |-
  Recovers the partner's packet from each packet of an XOR Network Coder, by removing this terminal's own.

  in: coded packets, as bytes. One with crc_ok false counts as damaged.

  sent: a copy of every packet that this terminal sends. The right one is found by its checksum, so losses do no harm. It may come in the metadata "own" instead.

  out: one PDU for each on in. crc_ok is true only if it is the partner's packet, whole. The metadata "xor" is ok, idle (nothing from the partner; no bytes), unknown (the own packet is not remembered) or damaged. A PDU that holds no bytes gives an empty one, with the reason in "error".

file_format: 1
