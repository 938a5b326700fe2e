id: relay_xor_encoder
label: XOR Network Coder
category: '[Relay]/Relaying'
flags: [python]

parameters:
- id: max_wait
  label: Longest Wait (s)
  dtype: real
  default: '0.05'
- id: backlog
  label: Backlog
  dtype: int
  default: '16'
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
  optional: true
  hide: ${ ports != 'pdu' }
- domain: message
  id: a
  optional: true
  hide: ${ ports != 'pdu' }
- domain: message
  id: b
  optional: true
  hide: ${ ports != 'pdu' }
- domain: message
  id: flush
  optional: true
  hide: ${ ports != 'pdu' }

outputs:
- domain: stream
  dtype: byte
  hide: ${ ports != 'stream' }
- domain: message
  id: out
  hide: ${ ports != 'pdu' }

asserts:
- ${ 0 <= max_wait <= 3600 }
- ${ backlog >= 0 }

templates:
  imports: import gr_relay
  make: gr_relay.xor_encoder(max_wait=${max_wait}, backlog=${backlog}, ports='${ports}', length_tag=${length_tag})
  callbacks:
  - set_max_wait(${max_wait})
  - set_backlog(${backlog})

documentation: |-
  Joins a packet from each of two terminals into one, from which an XOR Network Decoder at either terminal recovers the other's.

  a, b: packets of 1 to 65535 bytes from terminal 0 and terminal 1. Those with crc_ok false are left out. A packet waits for one from the other side. It leaves alone after Longest Wait (0: no limit), when more than Backlog packets are waiting, or when the input ends.

  flush: any message sends the waiting packets at once.

  in: for a relay that has a round's packets at once. The PDU holds equally long packets back to back, two per pair, and the metadata "present" has a byte for each (0: lost or idle). One PDU answers, with each pair's coded packet.

  out: coded packets, 12 bytes longer than the longer of their two. The metadata "packets" says how many one holds. A PDU on in that does not fit gives an empty one, with the reason in "error".

file_format: 1
