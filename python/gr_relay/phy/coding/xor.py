"""XOR network coding: one packet that gives each of two terminals the other's.

A coded packet starts with the length (2 bytes) and CRC-32 of terminal 0's packet and then of
terminal 1's, little-endian. Their XOR follows, the shorter one padded with zeros. An empty packet
stands for one that was lost or never sent, so the other travels as it is. The checksums tell a
terminal which of its packets to remove, and whether what remains is right.
"""

import struct
import zlib
from collections.abc import Iterable
from typing import Literal, NamedTuple

from gr_relay.support.errors import InputError

_HEADER = struct.Struct("<HIHI")
HEADER_BYTES = _HEADER.size
MAX_PACKET_BYTES = 0xFFFF


class Recovered(NamedTuple):
    packet: bytes
    """Empty unless the outcome is ok."""
    outcome: Literal["ok", "idle", "unknown", "damaged"]
    """idle: it holds nothing from the partner. unknown: it holds an own packet not offered."""


def coded_bytes(packet_bytes: int) -> int:
    """Return the size of a coded packet whose longer part has ``packet_bytes``."""
    return HEADER_BYTES + packet_bytes


def xor_bytes(first: bytes, second: bytes) -> bytes:
    """Return the XOR of two byte strings, the shorter one padded with zeros."""
    both = int.from_bytes(first, "little") ^ int.from_bytes(second, "little")
    return both.to_bytes(max(len(first), len(second)), "little")


def xor_encode(first: bytes, second: bytes) -> bytes:
    """Return the coded packet for terminal 0's packet and terminal 1's. Either may be empty."""
    if max(len(first), len(second)) > MAX_PACKET_BYTES:
        raise InputError(f"XOR coding takes packets of up to {MAX_PACKET_BYTES} bytes; split them")
    return _HEADER.pack(*_label(first), *_label(second)) + xor_bytes(first, second)


def xor_decode(coded: bytes, side: int, sent: Iterable[bytes]) -> Recovered:
    """Return the partner's packet to terminal ``side`` (0 or 1), which lately ``sent`` these.

    Bytes after the coded packet's end are ignored.
    """
    if side not in (0, 1):
        raise InputError(f"a terminal's side is 0 or 1, not {side}")
    if len(coded) < HEADER_BYTES:
        return Recovered(b"", "damaged")
    fields = _HEADER.unpack_from(coded)
    labels = fields[:2], fields[2:]
    own_label, wanted_label = labels[side], labels[1 - side]
    if wanted_label == _label(b""):
        return Recovered(b"", "idle")
    own = next((packet for packet in (b"", *sent) if _label(packet) == own_label), None)
    if own is None:
        return Recovered(b"", "unknown")
    packet = xor_bytes(coded[HEADER_BYTES:], own)[: wanted_label[0]]
    if _label(packet) != wanted_label:
        return Recovered(b"", "damaged")
    return Recovered(packet, "ok")


def _label(packet: bytes) -> tuple[int, int]:
    return len(packet), zlib.crc32(packet)
