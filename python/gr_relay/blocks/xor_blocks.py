"""The XOR network coder and decoder as PDU blocks. The format is in ``phy.coding.xor``."""

import threading
import time
from collections import deque
from typing import Any, NamedTuple

import numpy as np
import pmt

from gr_relay.blocks.pdu_function import pdu_step
from gr_relay.blocks.pdu_numbers import numbers, octets, shaped
from gr_relay.phy.coding import xor
from gr_relay.phy.pdu import Pdu
from gr_relay.support import parameters

_OUT, _SENT = pmt.intern("out"), pmt.intern("sent")


class _Waiting(NamedTuple):
    side: int
    packet: bytes
    arrival: float


class _xor_step(pdu_step):
    def _packet_in(self, message: Any) -> bytes:
        """Return a message's bytes, or none if it is no whole packet that the format can hold."""
        if pmt.is_pdu(message) and pmt.is_u8vector(pmt.cdr(message)):
            pdu = Pdu.from_pmt(message)
            if pdu.data.size <= xor.MAX_PACKET_BYTES:
                return pdu.data.tobytes() if pdu.meta.get("crc_ok", True) else b""
        self._report(f"left out a message that is no PDU of up to {xor.MAX_PACKET_BYTES} bytes")
        return b""


class xor_encoder(_xor_step):
    """A relay's half of XOR network coding.

    Packets from terminal 0 come to ``a`` and those from terminal 1 to ``b``; ones with ``crc_ok``
    false are left out. Each waits for one from the other side. It leaves alone after ``max_wait``
    seconds (0: no limit), when more than ``backlog`` are waiting, or on any message to ``flush``.

    ``in`` serves a relay that has a round's packets at once: equally long ones back to back, two
    per pair, with a byte each in the metadata ``present``. One PDU answers, with the pairs' coded
    packets back to back, all of full size.
    """

    def __init__(self, max_wait: float = 0.05, backlog: int = 16) -> None:
        super().__init__()
        self._waiting: deque[_Waiting] = deque()  # all of one side
        self._timer: threading.Timer | None = None
        self.set_max_wait(max_wait)
        self.set_backlog(backlog)
        for name, handler in (("a", self.on_a), ("b", self.on_b), ("flush", self.on_flush)):
            self.message_port_register_in(pmt.intern(name))
            self.set_msg_handler(pmt.intern(name), handler)

    def set_max_wait(self, max_wait: float) -> None:
        """It also holds for the packets that are waiting, counted from their arrival."""
        with self._settings_lock:
            self._max_wait = parameters.real("max_wait", max_wait, 0, 3600)
            self._cancel_timer()
            self._set_timer()

    def set_backlog(self, backlog: int) -> None:
        with self._settings_lock:
            self._backlog = parameters.whole("backlog", backlog, 0)
            self._send_excess()

    def on_a(self, message: Any) -> None:
        self._take(0, self._packet_in(message))

    def on_b(self, message: Any) -> None:
        self._take(1, self._packet_in(message))

    def on_flush(self, _message: Any) -> None:
        with self._settings_lock:
            while self._waiting:
                self._send_oldest()

    def stop(self) -> bool:
        with self._settings_lock:
            self._cancel_timer()
        return True

    def _finish(self) -> None:
        super()._finish()
        for side, port in enumerate(map(pmt.intern, "ab")):
            while self.nmsgs(port):
                self._take(side, self._packet_in(self.delete_head_nowait(port)))
        self.on_flush(None)

    def _take(self, side: int, packet: bytes) -> None:
        if not packet:
            return
        with self._settings_lock:
            if self._waiting and self._waiting[0].side != side:
                self._send_oldest(packet)
                return
            self._waiting.append(_Waiting(side, packet, time.monotonic()))
            self._send_excess()
            self._set_timer()

    def _send_excess(self) -> None:
        while len(self._waiting) > self._backlog:
            self._send_oldest()

    def _send_oldest(self, partner: bytes = b"") -> None:
        side, packet, _ = self._waiting.popleft()
        coded = xor.xor_encode(partner, packet) if side else xor.xor_encode(packet, partner)
        self.message_port_pub(_OUT, Pdu.of_bytes(coded, packets=1 + bool(partner)).to_pmt())

    def _cancel_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = None

    def _time_left(self) -> float:
        return self._waiting[0].arrival + self._max_wait - time.monotonic()

    def _set_timer(self) -> None:
        if self._max_wait and self._waiting and self._timer is None:
            self._timer = threading.Timer(self._time_left(), self._send_overdue)
            self._timer.daemon = True
            self._timer.start()

    def _send_overdue(self) -> None:
        with self._settings_lock:
            if self._timer is not threading.current_thread():
                return  # it was cancelled while it waited for the lock
            self._timer = None
            while self._waiting and self._time_left() <= 0:
                self._send_oldest()
            self._set_timer()

    def _refusal(self, pdu: Pdu) -> Pdu:
        return pdu.replace(np.empty(0, np.uint8), packets=0)

    def _process(self, pdu: Pdu) -> Pdu:
        present = numbers(pdu, "present", -1, 2, default=(1, 1)).ravel()
        rows = shaped(octets(pdu.data), len(present), -1)
        size = rows.shape[1]
        packets = [row.tobytes() if flag else b"" for row, flag in zip(rows, present, strict=True)]
        pairs = zip(packets[::2], packets[1::2], strict=True)
        coded = b"".join(xor.xor_encode(*p).ljust(xor.coded_bytes(size), b"\0") for p in pairs)
        return pdu.replace(np.frombuffer(coded, np.uint8), packets=sum(map(bool, packets)))


class xor_decoder(_xor_step):
    """Terminal ``side``'s half: removes its own packet from each coded one on ``in``.

    It knows the last ``memory`` packets that came to ``sent``, and the one in the metadata ``own``.
    The answer's ``xor`` is ok, idle, unknown or damaged, and ``crc_ok`` is true only with ok. Idle
    leaves no bytes; the other two leave the best guess, so that wrong bits can be counted.
    """

    def __init__(self, side: int = 0, memory: int = 256) -> None:
        self._side = parameters.whole("side", side, 0, 1)
        super().__init__()
        self._sent: deque[bytes] = deque()
        self.set_memory(memory)
        self.message_port_register_in(_SENT)
        self.set_msg_handler(_SENT, self.on_sent)

    def set_memory(self, memory: int) -> None:
        """A smaller memory forgets the oldest packets."""
        memory = parameters.whole("memory", memory, 1)
        with self._settings_lock:
            self._sent = deque(list(self._sent)[:memory], maxlen=memory)

    def on_sent(self, message: Any) -> None:
        if packet := self._packet_in(message):
            with self._settings_lock:
                self._sent.appendleft(packet)

    def _refusal(self, pdu: Pdu) -> Pdu:
        return pdu.replace(np.empty(0, np.uint8), xor="damaged", crc_ok=False)

    def _process(self, pdu: Pdu) -> Pdu:
        coded = octets(pdu.data).tobytes()
        own = octets(numbers(pdu, "own", default=()), "the metadata 'own'").tobytes()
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
