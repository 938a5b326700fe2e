"""The self-interference canceller as a PDU block."""

import math
from collections import deque
from typing import Any

import numpy as np
import pmt

from gr_relay.errors import InputError
from gr_relay.phy.echo import EchoCanceller
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function

_SENT = pmt.intern("sent")
_REMEMBERED_BURSTS = 256
_SILENCE = 1e-30


def _is_samples(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == np.complex64 and value.size > 0


def _round_of(pdu: Pdu) -> str:
    return str(pdu.meta.get("round"))


class echo_canceller(pdu_function):
    """Removes the node's own burst from each PDU of samples on ``in``.

    The burst is the metadata ``own``, which is used up. Failing that, it is the newest of the last
    256 PDUs on ``sent`` with the same ``round`` (or with none, like the window).

    The answer has ``cancelled`` and, if that is true, ``echo_arrival`` (samples), ``echo_cfo_hz``
    and ``echo_db`` (its power over that of the rest). With ``antennas`` in the metadata, each is
    treated on its own and the figures are the first's.
    """

    def __init__(
        self, sample_rate: float = 1.92e6, taps: int = 32, max_offset_hz: float = 500.0
    ) -> None:
        if not 0 < sample_rate < math.inf:
            raise InputError(f"the sample rate must be above 0, not {sample_rate}")
        self._canceller = EchoCanceller(taps, max_offset_hz / sample_rate)
        super().__init__(self._cancel, "echo_canceller")
        self._sample_rate = sample_rate
        self._sent: deque[Pdu] = deque(maxlen=_REMEMBERED_BURSTS)
        self.message_port_register_in(_SENT)
        self.set_msg_handler(_SENT, self.on_sent)

    def on_sent(self, message: Any) -> None:
        if pmt.is_pdu(message):
            self._sent.appendleft(Pdu.from_pmt(message))

    def _cancel(self, pdu: Pdu) -> Pdu:
        meta = dict(pdu.meta)
        own = meta.pop("own") if "own" in meta else self._burst_of(_round_of(pdu))
        antennas = meta.get("antennas", 1)
        whole = isinstance(antennas, int) and antennas > 0 and pdu.data.size % antennas == 0
        if not (whole and _is_samples(own) and _is_samples(pdu.data)):
            return Pdu(pdu.data, meta | {"cancelled": False})
        echoes = [self._canceller.cancel(row, own) for row in pdu.data.reshape(antennas, -1)]
        first = echoes[0]
        return Pdu(pdu.data, meta).replace(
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
