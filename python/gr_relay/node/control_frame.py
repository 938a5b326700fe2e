"""The control frame: beacon, timing advance, acknowledgements and a role's report in one.

Every node sends one per cycle and repeats in it the newest acknowledgement that it knows of each
flow, so these reach a sender over any number of hops. docs/nodes.md has the layout.
"""

import struct
from dataclasses import dataclass
from enum import IntFlag

VERSION = 1
CONTROL_KIND = 1
"""The frame header's ``kind`` for control frames."""
NOBODY = 255
NEVER = 0xFFFF
NO_ROUND = 0xFFFF_FFFF

_HEAD = struct.Struct("<BHIIBB?eI")
_PEER = struct.Struct("<He")
_ACK = struct.Struct("<IHIIB")


class FlowState(IntFlag):
    LISTENING = 1
    COMPLETE = 2
    ENDLESS = 4


@dataclass(frozen=True)
class Ack:
    """What a flow's receiver holds."""

    stamp: int = 0
    """The group in which the receiver said so; the newest wins."""
    session: int = 0
    rounds_heard: int = 0
    """A packet of an earlier round that is not acknowledged here was lost."""
    base: int = 0
    """Every packet below this number has arrived."""
    state: FlowState = FlowState(0)  # noqa: RUF009
    bitmap: int = 0
    """Bit i stands for packet ``base + i``."""


@dataclass(frozen=True)
class PeerNews:
    """What the frame's sender knows of one node."""

    age: int = NEVER
    """Groups since anyone heard it."""
    advance: float = float("nan")
    """The timing advance that it should use, if it is the sender's child."""


@dataclass(frozen=True)
class ControlFrame:
    epoch: int
    """Changes when the master restarts."""
    group: int
    beacon_group: int
    """The master's latest group that has reached the sender, through its parents."""
    hops: int
    parent: int
    finished: bool
    advance: float
    first_round: int
    """Where a measurement starts, once the master has decided it."""
    peers: tuple[PeerNews, ...]
    acks: tuple[Ack, ...]
    report: bytes = b""


@dataclass(frozen=True)
class ControlCodec:
    """Packs and parses the control frames of one network."""

    nodes: int
    flows: int
    window: int
    """Packets that an acknowledgement covers; a multiple of 8."""

    @property
    def size(self) -> int:
        """Bytes without a report."""
        return _HEAD.size + self.nodes * _PEER.size + self.flows * (_ACK.size + self.window // 8)

    def pack(self, frame: ControlFrame) -> bytes:
        parts = [
            _HEAD.pack(
                VERSION,
                frame.epoch,
                frame.group,
                frame.beacon_group,
                frame.hops,
                frame.parent,
                frame.finished,
                frame.advance,
                frame.first_round,
            )
        ]
        parts += [_PEER.pack(peer.age, peer.advance) for peer in frame.peers]
        for ack in frame.acks:
            parts.append(_ACK.pack(ack.stamp, ack.session, ack.rounds_heard, ack.base, ack.state))
            parts.append(ack.bitmap.to_bytes(self.window // 8, "little"))
        return b"".join(parts) + frame.report

    def parse(self, data: bytes) -> ControlFrame | None:
        """Return None for a frame of another version or of a smaller network."""
        if len(data) < self.size or data[0] != VERSION:
            return None
        _, epoch, group, beacon_group, hops, parent, finished, advance, first = _HEAD.unpack_from(
            data
        )
        acks_start = _HEAD.size + self.nodes * _PEER.size
        peers = tuple(PeerNews(*news) for news in _PEER.iter_unpack(data[_HEAD.size : acks_start]))
        stride = _ACK.size + self.window // 8
        acks = tuple(
            _parse_ack(data[at : at + stride]) for at in range(acks_start, self.size, stride)
        )
        return ControlFrame(
            epoch,
            group,
            beacon_group,
            hops,
            parent,
            finished,
            advance,
            first,
            peers,
            acks,
            data[self.size :],
        )


def _parse_ack(data: bytes) -> Ack:
    stamp, session, rounds_heard, base, state = _ACK.unpack_from(data)
    bitmap = int.from_bytes(data[_ACK.size :], "little")
    return Ack(stamp, session, rounds_heard, base, FlowState(state & 7), bitmap)
