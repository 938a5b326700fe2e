"""Datagrams waiting for their turn on the air."""

import random
from collections import deque

from gr_relay.node.arq import MAX_MESSAGE
from gr_relay.node.payloads.tags import DATAGRAM

QUEUE_LENGTH = 128


class DatagramSource:
    """A bounded queue. As a router does, it drops what comes faster than the link carries.

    With ``fill`` it never runs empty, but makes up datagrams of random bytes.
    """

    def __init__(self, fill: bool = False) -> None:
        self._filler = random.Random(0) if fill else None
        self._queue: deque[bytes] = deque()
        self._announced = False
        self.dropped = 0

    def put(self, datagram: bytes) -> None:
        """Any thread may call this."""
        if len(self._queue) < QUEUE_LENGTH and 0 < len(datagram) < MAX_MESSAGE:
            self._queue.append(datagram)
        else:
            self.dropped += 1

    def read(self, size_hint: int) -> bytes | None:
        if not self._announced:
            self._announced = True
            return DATAGRAM
        if self._queue:
            return DATAGRAM + self._queue.popleft()
        return DATAGRAM + self._filler.randbytes(size_hint - 1) if self._filler else None

    def restart(self) -> None:
        self._announced = False

    def close(self) -> None:
        self._queue.clear()
