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
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: in
  hide: ${ ports != 'pdu' }
- {domain: message, id: sent, optional: true}

outputs:
- domain: stream
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ side in (0, 1) }
- ${ memory >= 1 }

templates:
  imports: import gr_relay
  make: gr_relay.xor_decoder(side=${side}, memory=${memory}, ports='${ports}', length_tag=${length_tag})
  callbacks:
  - set_memory(${memory})

documentation: |-
  Recovers the partner's packet from each packet of an XOR Network Coder, by removing this terminal's own.

  in: coded packets, as bytes. One with crc_ok false counts as damaged.

  sent: a copy of every packet that this terminal sends. The right one is found by its checksum, so losses do no harm. It may come in the metadata "own" instead.

  out: one PDU for each on in. crc_ok is true only if it is the partner's packet, whole. The metadata "xor" is ok, idle (nothing from the partner; no bytes), unknown (the own packet is not remembered) or damaged. An empty PDU stays empty. One that holds other values than bytes gives an empty one, with the reason in "error".

file_format: 1
