"""The relay's feedback, from which each source learns the phase that it must undo."""

from collections import deque

from gr_relay.phy.feedback import Predictor, Report, ReportCodec
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings

FORMAT = ("qpsk", "conv")
"""The modulation and code of the frame that carries the reports."""

_TAPS = {"rayleigh": 6, "ped-a": 6, "veh-a": 12}
_RATE_BASELINE = 0.02
"""Seconds over which a phase's rate is measured: less is noisier, and more lags the fading."""


class Reports:
    """One frame holds the newest report on each source, or zeros for one never heard."""

    def __init__(self, settings: MultiAccessSettings) -> None:
        taps = min(_TAPS[settings.channel], settings.active_subcarriers)
        self._codec = ReportCodec(settings.subcarriers, settings.active_subcarriers, taps)
        self._soundings: list[deque[Report]] = [deque(maxlen=64) for _ in range(SOURCES)]
        self.n_bytes = SOURCES * self._codec.n_bytes

    def add(self, responses: Values, time: float) -> None:
        """Take the responses ``[2, U]`` of a slot; a source that was absent has zeros."""
        for soundings, response in zip(self._soundings, responses, strict=True):
            if response.any():
                soundings.append(Report(response, time))

    def pack(self) -> bytes:
        return b"".join(
            self._codec.encode(_with_rate(soundings)) if soundings else bytes(self._codec.n_bytes)
            for soundings in self._soundings
        )

    def unpack(self, payload: bytes, source: int) -> Report | None:
        size = self._codec.n_bytes
        return self._codec.decode(payload[source * size : (source + 1) * size])


def _with_rate(soundings: deque[Report]) -> Report:
    """Return the newest sounding, with the rate at which its phase has been turning."""
    newest, predictor = soundings[-1], Predictor()
    old_enough = (each for each in reversed(soundings) if each.time <= newest.time - _RATE_BASELINE)
    predictor.update(next(old_enough, newest))
    predictor.update(newest)
    return Report(newest.response, newest.time, predictor.offset_hz)
