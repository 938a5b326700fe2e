"""UDP sockets and TUN interfaces as the ends of a flow."""

import errno
import fcntl
import os
import select
import socket
import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

from gr_relay.support.errors import InputError

_TUNSETIFF = 0x400454CA
_IFF_TUN_WITHOUT_HEADER = 0x1001
_MAX_DATAGRAM = 65_535


def is_port(end: str) -> bool:
    return end.lower().startswith(("udp://", "tun://"))


def is_tun(end: str) -> bool:
    return end.lower().startswith("tun://")


class Ports:
    """A node's open ports. One TUN interface can be both its input and its output."""

    def __init__(self) -> None:
        self._descriptors: list[int] = []
        self._interfaces: dict[str, int] = {}
        self._readers: list[threading.Thread] = []
        self._closing = threading.Event()

    def listen(self, end: str, on_datagram: Callable[[bytes], None]) -> None:
        """Pass on, from a thread, each datagram that comes to ``end``."""
        descriptor = self._tun(end) if is_tun(end) else self._udp(end, socket.socket.bind)
        reader = threading.Thread(target=self._read, args=(descriptor, on_datagram), daemon=True)
        self._readers.append(reader)
        reader.start()

    def outlet(self, end: str) -> Callable[[bytes], None]:
        """Return a function that sends a datagram to ``end``."""
        descriptor = self._tun(end) if is_tun(end) else self._udp(end, socket.socket.connect)

        def write(datagram: bytes) -> None:
            # As on any link, a datagram that nobody takes is dropped.
            with suppress(OSError):
                try:
                    os.write(descriptor, datagram)
                except ConnectionRefusedError:  # that was about an earlier one
                    os.write(descriptor, datagram)

        return write

    def close(self) -> None:
        self._closing.set()
        for reader in self._readers:
            reader.join()
        while self._descriptors:
            os.close(self._descriptors.pop())

    def _read(self, descriptor: int, on_datagram: Callable[[bytes], None]) -> None:
        with suppress(OSError):  # the interface was deleted
            while not self._closing.is_set():
                if select.select([descriptor], [], [], 0.1)[0]:
                    on_datagram(os.read(descriptor, _MAX_DATAGRAM))

    def _udp(self, end: str, attach: Callable[[socket.socket, tuple[str, int]], None]) -> int:
        try:
            family, *_, address = socket.getaddrinfo(*_udp_address(end), type=socket.SOCK_DGRAM)[0]
            with socket.socket(family, socket.SOCK_DGRAM) as handle:
                attach(handle, (str(address[0]), int(address[1])))
                self._descriptors.append(handle.detach())
        except OSError as error:
            raise InputError(f"{end}: {error.strerror}; choose another address") from None
        return self._descriptors[-1]

    def _tun(self, end: str) -> int:
        name = end[len("tun://") :]
        if not 0 < len(name.encode()) < 16:
            raise InputError(f"{end}: an interface's name has 1 to 15 letters, as in tun://relay0")
        if name not in self._interfaces:
            try:
                self._descriptors.append(os.open("/dev/net/tun", os.O_RDWR))
                request = struct.pack("16sH22x", name.encode(), _IFF_TUN_WITHOUT_HEADER)
                fcntl.ioctl(self._descriptors[-1], _TUNSETIFF, request)
            except OSError as error:
                cure = f"make it first: sudo ip tuntap add {name} mode tun user $USER"
                cure = "another program has it" if error.errno == errno.EBUSY else cure
                raise InputError(f"{end}: {error.strerror}; {cure}") from None
            self._interfaces[name] = self._descriptors[-1]
        return self._interfaces[name]


def _udp_address(end: str) -> tuple[str, int]:
    """Read udp://HOST:PORT. Without a host it is loopback."""
    place = end[len("udp://") :]
    with suppress(ValueError):
        parts = urlsplit(f"//:{place}" if place.isdigit() else f"//{place}")
        if parts.port:
            return parts.hostname or "127.0.0.1", parts.port
    raise InputError(f"{end}: write udp://PORT or udp://HOST:PORT, with a port from 1 to 65535")
