"""XOR network coding on ``bytes``. ``kernels/xor_coding.h`` has the format."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from gr_relay.bindings import coding
from gr_relay.support.errors import InputError, as_input_error

HEADER_BYTES = coding.XOR_HEADER_BYTES
MAX_PACKET_BYTES = coding.XOR_MAX_PACKET_BYTES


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
    return coding.xor_bytes(bytes(first), bytes(second))


def xor_encode(first: bytes, second: bytes) -> bytes:
    """Return the coded packet for terminal 0's packet and terminal 1's. Either may be empty."""
    with as_input_error():
        return coding.xor_encode(bytes(first), bytes(second))


def xor_decode(coded: bytes, side: int, sent: Iterable[bytes]) -> Recovered:
    """Return the partner's packet to terminal ``side`` (0 or 1), which lately ``sent`` these.

    Bytes after the coded packet's end are ignored.
    """
    if side not in (0, 1):
        raise InputError(f"a terminal's side is 0 or 1, not {side}")
    for own in (b"", *sent):
        found = Recovered(*coding.xor_decode(bytes(coded), side, bytes(own)))
        if found.outcome != "unknown":
            break
    return found
