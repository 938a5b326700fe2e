id: relay_weight_allocator
label: Weight Allocator
category: '[Relay]/Schemes/coop-ofdma'
flags: [python]

parameters:
- id: exchange
  label: Exchange
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: rule
  label: Rule
  dtype: string
  default: search
  options: [search, vertex]
  option_labels: [Search, Vertex]
- id: group_size
  label: Group size
  dtype: int
  default: '2'
  hide: part
- id: eta
  label: SINR Floor
  dtype: real
  default: '-1'
  hide: part
- id: alpha
  label: Alpha
  dtype: real
  default: '0.6'
  hide: part
- id: beta
  label: Beta
  dtype: real
  default: '0.3'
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
- ${ rule in ('search', 'vertex') }
- ${ group_size in (2, 4) }
- ${ abs(eta) < float('inf') }
- ${ 0 <= alpha <= 1 and 0 <= beta <= 1 }

templates:
  imports: import gr_relay
  make: |-
    gr_relay.weight_allocator(
        exchange=${exchange},
        rule=${rule},
        group_size=${group_size},
        eta=${eta},
        alpha=${alpha},
        beta=${beta},
        ports='${ports}',
        length_tag=${length_tag})

documentation: |-
  Chooses the weights of full cooperation that are best for the weak user's worst group, while the strong user keeps an SINR floor.

  SINR Floor: linear. If negative, it rises from 0.1 at 10 dB of mean SNR to 0.2 at 20 dB.
  Alpha, Beta: for channels in which no weights keep the floor.

  The metadata "place" counts the bursts of the cycle: 0 to 5 for 1a, 1b, 2a, 2b, 3a and 3b. Exchange: whether the users swap sets of subcarriers in slot 2.

  in: what a Slot Demodulator gives for each burst of a "round", with "sounded".
  out: the same. The last burst gets "forwarding": alpha and beta.

file_format: 1
