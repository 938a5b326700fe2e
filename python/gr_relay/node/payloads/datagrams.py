"""Datagrams waiting for their turn on the air."""

from collections import deque

from gr_relay.node.arq import MAX_MESSAGE
from gr_relay.node.payloads.tags import DATAGRAM

QUEUE_LENGTH = 128


class DatagramSource:
    """A bounded queue. As a router does, it drops what comes faster than the link carries."""

    def __init__(self) -> None:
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
        return DATAGRAM + self._queue.popleft() if self._queue else None

    def restart(self) -> None:
        self._announced = False

    def close(self) -> None:
        self._queue.clear()
