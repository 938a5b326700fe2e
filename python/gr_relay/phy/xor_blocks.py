"""The XOR network coder and decoder as PDU blocks. The format is in :mod:`gr_relay.phy.xor`."""

import threading
import time
from collections import deque
from typing import Any, NamedTuple

import numpy as np
import pmt

from gr_relay.errors import InputError
from gr_relay.phy import xor
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function

_OUT, _SENT = pmt.intern("out"), pmt.intern("sent")


class _Waiting(NamedTuple):
    side: int
    packet: bytes
    deadline: float


def _packet_in(message: Any) -> bytes:
    """Return a message's bytes, or none if it is no whole packet that the format can hold."""
    if not (pmt.is_pdu(message) and pmt.is_u8vector(pmt.cdr(message))):
        return b""
    pdu = Pdu.from_pmt(message)
    usable = pdu.meta.get("crc_ok", True) and pdu.data.size <= xor.MAX_PACKET_BYTES
    return pdu.data.tobytes() if usable else b""


class xor_encoder(pdu_function):
    """A relay's half of XOR network coding.

    Packets from terminal 0 come to ``a`` and those from terminal 1 to ``b``; ones with ``crc_ok``
    false are left out. Each waits for one from the other side. It leaves alone after ``max_wait``
    seconds (0: no limit), when more than ``backlog`` are waiting, or on any message to ``flush``.

    ``in`` serves a relay that has a round's packets at once: equally long ones back to back, two
    per pair, with a byte each in the metadata ``present``. One PDU answers, with the pairs' coded
    packets back to back, all of full size.
    """

    def __init__(self, max_wait: float = 0.05, backlog: int = 16) -> None:
        if not (0 <= max_wait <= 3600 and backlog >= 0):
            raise InputError("max_wait must be 0 to 3600 seconds, and backlog 0 packets or more")
        super().__init__(self._code_round, "xor_encoder")
        self._max_wait, self._backlog = max_wait, backlog
        self._waiting: deque[_Waiting] = deque()  # all of one side
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None
        for name, handler in (("a", self.on_a), ("b", self.on_b), ("flush", self.on_flush)):
            self.message_port_register_in(pmt.intern(name))
            self.set_msg_handler(pmt.intern(name), handler)

    def on_a(self, message: Any) -> None:
        self._take(0, _packet_in(message))

    def on_b(self, message: Any) -> None:
        self._take(1, _packet_in(message))

    def on_flush(self, _message: Any) -> None:
        with self._lock:
            while self._waiting:
                self._send_oldest()

    def stop(self) -> bool:
        with self._lock:
            if self._timer is not None:
                self._timer.cancel()
            self._timer = None
        return True

    def _take(self, side: int, packet: bytes) -> None:
        if not packet:
            return
        with self._lock:
            if self._waiting and self._waiting[0].side != side:
                self._send_oldest(packet)
                return
            self._waiting.append(_Waiting(side, packet, time.monotonic() + self._max_wait))
            if len(self._waiting) > self._backlog:
                self._send_oldest()
            self._set_timer()

    def _send_oldest(self, partner: bytes = b"") -> None:
        side, packet, _ = self._waiting.popleft()
        coded = xor.xor_encode(partner, packet) if side else xor.xor_encode(packet, partner)
        self.message_port_pub(_OUT, Pdu.of_bytes(coded, packets=1 + bool(partner)).to_pmt())

    def _set_timer(self) -> None:
        if self._max_wait and self._waiting and self._timer is None:
            wait = self._waiting[0].deadline - time.monotonic()
            self._timer = threading.Timer(wait, self._send_overdue)
            self._timer.daemon = True
            self._timer.start()

    def _send_overdue(self) -> None:
        with self._lock:
            self._timer = None
            while self._waiting and self._waiting[0].deadline <= time.monotonic():
                self._send_oldest()
            self._set_timer()

    @staticmethod
    def _code_round(pdu: Pdu) -> Pdu:
        present = np.ravel(pdu.meta.get("present", (1, 1)))
        size, rest = divmod(pdu.data.size, max(1, len(present)))
        fits = pdu.data.dtype == np.uint8 and not rest and size <= xor.MAX_PACKET_BYTES
        if not fits or len(present) % 2 or not len(present):
            return pdu.replace(np.empty(0, np.uint8), packets=0)
        rows = pdu.data.reshape(len(present), size)
        packets = [row.tobytes() if flag else b"" for row, flag in zip(rows, present, strict=True)]
        pairs = zip(packets[::2], packets[1::2], strict=True)
        coded = b"".join(xor.xor_encode(*p).ljust(xor.coded_bytes(size), b"\0") for p in pairs)
        return pdu.replace(np.frombuffer(coded, np.uint8), packets=sum(map(bool, packets)))


class xor_decoder(pdu_function):
    """Terminal ``side``'s half: removes its own packet from each coded one on ``in``.

    It knows the last ``memory`` packets that came to ``sent``, and the one in the metadata ``own``.
    The answer's ``xor`` is ok, idle, unknown or damaged, and ``crc_ok`` is true only with ok. Idle
    leaves no bytes; the other two leave the best guess, so that wrong bits can be counted.
    """

    def __init__(self, side: int = 0, memory: int = 256) -> None:
        if side not in (0, 1) or memory < 1:
            raise InputError("side must be 0 or 1, and memory 1 packet or more")
        super().__init__(self._decode, "xor_decoder")
        self._side = side
        self._sent: deque[bytes] = deque(maxlen=memory)
        self.message_port_register_in(_SENT)
        self.set_msg_handler(_SENT, self.on_sent)

    def on_sent(self, message: Any) -> None:
        if packet := _packet_in(message):
            self._sent.appendleft(packet)

    def _decode(self, pdu: Pdu) -> Pdu:
        coded, own = pdu.data.tobytes(), np.asarray(pdu.meta.get("own", ()), np.uint8).tobytes()
        found = xor.Recovered(b"", "damaged")
        if pdu.meta.get("crc_ok", True):
            found = xor.xor_decode(coded, self._side, (own, *self._sent))
        # Ports are served in no fixed order, so the own packet may still be in its queue.
        while found.outcome == "unknown" and self.nmsgs(_SENT):
            self.on_sent(self.delete_head_nowait(_SENT))
            found = xor.xor_decode(coded, self._side, self._sent)
        packet = found.packet
        if found.outcome in ("unknown", "damaged"):
            packet = xor.xor_bytes(coded[xor.HEADER_BYTES :], own)
        whole = found.outcome == "ok"
        return pdu.replace(np.frombuffer(packet, np.uint8), xor=found.outcome, crc_ok=whole)
