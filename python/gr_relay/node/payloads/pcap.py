"""What arrives, as a capture file of raw IP packets."""

import heapq
import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from gr_relay.support.errors import InputError, RunError

UDP_PORT = 19151
_MAX_PACKET = 65_535
_FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, _MAX_PACKET, 101)  # LINKTYPE_RAW
_RECORD = struct.Struct("<IIII")
_IP_AND_UDP = struct.Struct("!BxH4xBBH4B4BHHH2x")


def check_new(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} exists and is left as it is; give --pcap another name")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")


def as_udp(payload: bytes, sender: int, receiver: int) -> bytes:
    """Wrap a payload in UDP from 192.0.2.(sender + 1) to 192.0.2.(receiver + 1)."""
    payload = payload[: _MAX_PACKET - _IP_AND_UDP.size]

    def headers(checksum: int) -> bytes:
        addresses = (192, 0, 2, sender + 1, 192, 0, 2, receiver + 1)
        ip = (0x45, _IP_AND_UDP.size + len(payload), 64, 17, checksum, *addresses)
        return _IP_AND_UDP.pack(*ip, UDP_PORT, UDP_PORT, 8 + len(payload))

    return headers(-int.from_bytes(headers(0)[:20]) % 0xFFFF) + payload


class PcapWriter:
    """Writes unbuffered, so that the file can be watched and is whole whenever the node ends."""

    def __init__(self, path: Path) -> None:
        check_new(path)
        self._path = path
        self._file = path.open("xb", buffering=0)
        self._append(_FILE_HEADER)

    def write(self, seconds: float, packet: bytes) -> None:
        time = divmod(round(max(seconds, 0) * 1e6), 1_000_000)
        kept = packet[:_MAX_PACKET]
        self._append(_RECORD.pack(*time, len(kept), len(packet)) + kept)

    def close(self) -> None:
        self._file.close()

    def _append(self, data: bytes) -> None:
        whole = self._file.tell()
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(whole)
            raise RunError(f"cannot write {self._path}: {error.strerror}") from None


def merge(parts: Iterable[Path], path: Path) -> None:
    """Join the nodes' captures in order of time."""
    writer = PcapWriter(path)
    try:
        for seconds, packet in heapq.merge(*map(_packets, parts), key=lambda record: record[0]):
            writer.write(seconds, packet)
    finally:
        writer.close()


def _packets(path: Path) -> Iterator[tuple[float, bytes]]:
    with path.open("rb") as file:
        file.read(len(_FILE_HEADER))
        while len(head := file.read(_RECORD.size)) == _RECORD.size:
            seconds, microseconds, size, _ = _RECORD.unpack(head)
            yield seconds + microseconds / 1e6, file.read(size)
