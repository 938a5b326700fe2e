"""The self-interference canceller as a PDU block."""

import math
from collections import deque
from typing import Any

import numpy as np
import pmt

from gr_relay.bindings.echo import max_taps
from gr_relay.blocks.pdu_function import pdu_step
from gr_relay.blocks.pdu_numbers import count, numbers, shaped, with_array
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.echo import EchoCanceller
from gr_relay.support import parameters
from gr_relay.support.errors import InputError

_SENT = pmt.intern("sent")
_REMEMBERED_BURSTS = 256
_SILENCE = 1e-30


def _without_own(pdu: Pdu) -> Pdu:
    return Pdu(pdu.data, {key: value for key, value in pdu.meta.items() if key != "own"})


def _round_of(pdu: Pdu) -> str:
    return str(pdu.meta.get("round"))


class echo_canceller(pdu_step):
    """Removes the node's own burst from each PDU of samples on ``in``.

    The burst is the metadata ``own``, which is used up. Failing that, it is the newest of the last
    256 PDUs on ``sent`` with the same ``round`` (or with none, like the window).

    The answer has ``cancelled`` and, if that is true, ``echo_arrival`` (samples), ``echo_cfo_hz``
    and ``echo_db`` (its power over that of the rest). With ``antennas`` in the metadata, each is
    treated on its own and the figures are the first's. A PDU that cannot be used passes as it is,
    with the reason in ``error``.
    """

    def __init__(
        self, sample_rate: float = 1.92e6, taps: int = 32, max_offset_hz: float = 500.0
    ) -> None:
        super().__init__()
        self._configure(sample_rate, taps, max_offset_hz)
        self._sent: deque[Pdu] = deque(maxlen=_REMEMBERED_BURSTS)
        self.message_port_register_in(_SENT)
        self.set_msg_handler(_SENT, self.on_sent)

    def set_sample_rate(self, sample_rate: float) -> None:
        with self._settings_lock:
            self._configure(sample_rate, self._taps, self._max_offset_hz)

    def set_taps(self, taps: int) -> None:
        with self._settings_lock:
            self._configure(self._sample_rate, taps, self._max_offset_hz)

    def set_max_offset_hz(self, max_offset_hz: float) -> None:
        with self._settings_lock:
            self._configure(self._sample_rate, self._taps, max_offset_hz)

    def on_sent(self, message: Any) -> None:
        if pmt.is_pdu(message):
            self._sent.appendleft(with_array(Pdu.from_pmt(message)))
        else:
            self._report("the port sent takes PDUs of complex samples")

    def _configure(self, sample_rate: float, taps: int, max_offset_hz: float) -> None:
        rate = parameters.positive("sample_rate", sample_rate)
        taps = parameters.whole("taps", taps, 1, max_taps)
        offset = parameters.real("max_offset_hz", max_offset_hz, 0, rate / 100)
        self._canceller = EchoCanceller(taps, min(offset / rate, 0.01))
        self._sample_rate, self._taps, self._max_offset_hz = rate, taps, offset

    def _refusal(self, pdu: Pdu) -> Pdu:
        return _without_own(pdu).replace(pdu.data, cancelled=False)

    def _process(self, pdu: Pdu) -> Pdu:
        own = numbers(pdu, "own") if "own" in pdu.meta else self._burst_of(_round_of(pdu))
        if own is None or not (own.size and pdu.data.size):
            return self._refusal(pdu)  # no fault: the node has sent or heard nothing
        for name, samples in (("the PDU", pdu.data), ("the own burst", own)):
            if not np.iscomplexobj(samples):
                raise InputError(f"{name} must hold complex samples, not {samples.dtype} values")
        rows = shaped(pdu.data, count(pdu, "antennas", 1), -1)
        echoes = [self._canceller.cancel(row, own) for row in rows]
        first = echoes[0]
        return _without_own(pdu).replace(
            np.concatenate([echo.rest for echo in echoes]),
            cancelled=True,
            echo_arrival=first.arrival,
            echo_cfo_hz=first.offset * self._sample_rate,
            echo_db=10 * math.log10((first.power + _SILENCE) / (first.residual + _SILENCE)),
        )

    def _burst_of(self, round: str) -> Any:
        # Ports are served in no fixed order, so the burst may still be in its queue.
        while self.nmsgs(_SENT):
            self.on_sent(self.delete_head_nowait(_SENT))
        return next((pdu.data for pdu in self._sent if _round_of(pdu) == round), None)
