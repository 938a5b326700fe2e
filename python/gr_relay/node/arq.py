"""Selective-repeat retransmission: messages in, the same messages out, once and in order.

It needs no timer. An acknowledgement says up to which round the receiver has listened, so the
sender knows for certain which packets are lost.
"""

import struct
from collections import deque
from typing import Protocol

from gr_relay.node.control_frame import Ack, FlowState

HEADER = struct.Struct("<BHIH")  # flow, session, number, length
MAX_MESSAGE = 1 << 17
_MORE = 0x8000  # in the length: the message goes on in the next packet


class MessageSource(Protocol):
    def read(self, size_hint: int) -> bytes | None:
        """Return the next message, or None if there is none now."""

    def restart(self) -> None:
        """Begin again, because the receiver has lost what it had."""

    def close(self) -> None: ...


class MessageSink(Protocol):
    @property
    def state(self) -> FlowState: ...

    def write(self, message: bytes) -> None: ...

    def restart(self) -> None:
        """Drop what is unfinished, because the sender has begun again."""


class ArqSender:
    def __init__(self, flow: int, source: MessageSource, packet_bytes: int, window: int) -> None:
        self._flow = flow
        self._source = source
        self._room = packet_bytes - HEADER.size
        self._window = window
        self._session = 0
        self._receiver_listens = False
        self.packets_sent = 0
        self.packets_lost = 0
        self.latest_losses: deque[bool] = deque(maxlen=100)
        """Whether each of the packets whose fate was learnt last was lost."""
        self._clear()

    def _clear(self) -> None:
        self._base = 0
        self._next_number = 0
        self._unsent = b""
        self._unacknowledged: dict[int, bytes] = {}
        self._round_sent: dict[int, int] = {}
        self._lost: set[int] = set()

    def join(self, nonce: int) -> None:
        """Start on a network. ``nonce`` tells this session from an earlier run's."""
        self._session = self._session or 1 + nonce % 0xFFFF
        # Rounds are counted anew, so no acknowledgement would settle the packets in flight.
        self._lost |= self._round_sent.keys()
        self._round_sent.clear()
        self._receiver_listens = False

    def take(self, round: int) -> bytes | None:
        if not self._receiver_listens:
            return None
        number = min(self._lost) if self._lost else self._new_packet()
        if number is None:
            return None
        self._lost.discard(number)
        self._round_sent[number] = round
        self.packets_sent += 1
        return self._unacknowledged[number]

    def _new_packet(self) -> int | None:
        number = self._next_number
        if number >= self._base + self._window:
            return None
        message = self._unsent or self._source.read(self._room)
        if not message:
            return None
        piece, self._unsent = message[: self._room], message[self._room :]
        length = len(piece) | (_MORE if self._unsent else 0)
        header = HEADER.pack(self._flow, self._session, number, length)
        self._unacknowledged[number] = header + piece.ljust(self._room, b"\0")
        self._next_number += 1
        return number

    def acknowledge(self, ack: Ack) -> None:
        if FlowState.LISTENING not in ack.state:
            return
        self._receiver_listens = True
        base, bitmap = (ack.base, ack.bitmap) if ack.session == self._session else (0, 0)
        if not self._base <= base <= self._next_number:
            self._source.restart()
            self._session = 1 + self._session % 0xFFFF
            self._clear()
            return
        self._base = base
        for number in list(self._unacknowledged):
            if number < base or bitmap >> (number - base) & 1:
                del self._unacknowledged[number]
                self._round_sent.pop(number, None)
                self._lost.discard(number)
                self.latest_losses.append(False)
            elif self._round_sent.get(number, ack.rounds_heard) < ack.rounds_heard:
                del self._round_sent[number]
                self._lost.add(number)
                self.packets_lost += 1
                self.latest_losses.append(True)


class ArqReceiver:
    def __init__(self, flow: int, sink: MessageSink, window: int) -> None:
        self._flow = flow
        self._sink = sink
        self._window = window
        self._session = 0
        self._previous_session = 0
        self._base = 0
        self._early: dict[int, tuple[bytes, bool]] = {}
        self._message = bytearray()

    def deliver(self, packet: bytes) -> None:
        """Take a packet that has passed its CRC."""
        if len(packet) < HEADER.size:
            return
        flow, session, number, length = HEADER.unpack_from(packet)
        if flow != self._flow or session in (0, self._previous_session):
            return
        if session != self._session and number < self._window:
            self._open(session)
        if session == self._session and 0 <= number - self._base < self._window:
            piece = packet[HEADER.size : HEADER.size + (length & ~_MORE)]
            self._early[number] = (piece, bool(length & _MORE))
            self._drain()

    def _open(self, session: int) -> None:
        self._previous_session, self._session = self._session, session
        self._base = 0
        self._early.clear()
        self._message.clear()
        self._sink.restart()

    def _drain(self) -> None:
        while self._base in self._early:
            piece, more = self._early.pop(self._base)
            self._base += 1
            if len(self._message) <= MAX_MESSAGE:
                self._message += piece
            if not more:
                if len(self._message) <= MAX_MESSAGE:
                    self._sink.write(bytes(self._message))
                self._message.clear()

    def ack(self, stamp: int, rounds_heard: int) -> Ack:
        bitmap = sum(1 << (number - self._base) for number in self._early)
        state = FlowState.LISTENING | self._sink.state
        return Ack(stamp, self._session, rounds_heard, self._base, state, bitmap)
