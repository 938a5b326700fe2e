"""A sender's idea of its hop's channel, from the reports that the receiver sends back."""

from collections import deque

import numpy as np

from gr_relay.phy.feedback import Report
from gr_relay.phy.waveforms.waveform import Values

_BASELINE_SECONDS = 0.035
"""How far back the line is fitted: less is noisier, and more lags the fading."""
_HORIZON_SECONDS = 0.15
"""How far a line is followed, when reports stay away."""


class Forecast:
    """Extends a straight line through the last reports, for each entry of H ``[R, T, U]``.

    A gain, phase or delay that all antenna pairs share does not change the beams, and jumps as
    the nodes steer their clocks. So each new report first takes the older ones onto its own.
    """

    def __init__(self) -> None:
        self._times: deque[float] = deque()
        self._channels: deque[Values] = deque()

    def update(self, report: Report) -> None:
        if self._times and report.time == self._times[-1]:
            return
        if self._times and not 0 < report.time - self._times[-1] < _HORIZON_SECONDS:
            self._times.clear()  # a long gap, or the master has started anew
            self._channels.clear()
        while len(self._times) > 1 and self._times[0] < report.time - _BASELINE_SECONDS:
            self._times.popleft()
            self._channels.popleft()
        if self._channels:
            shared = _shared_change(self._channels[-1], report.response)
            self._channels = deque(channel * shared for channel in self._channels)
        self._times.append(report.time)
        self._channels.append(report.response)

    def at(self, time: float) -> Values | None:
        """Return the channel expected at ``time``, or None before the first report."""
        if len(self._times) < 2:
            return self._channels[-1] if self._channels else None
        ages = np.array(self._times) - self._times[-1]
        ahead = np.clip(time - self._times[-1], 0, _HORIZON_SECONDS) - ages.mean()
        centred = ages - ages.mean()
        weights = 1 / len(ages) + centred * ahead / (centred @ centred)
        return np.tensordot(weights, self._channels, 1).astype(np.complex64)

    def age(self, time: float) -> float:
        """Return the seconds from the newest report's sounding to ``time``."""
        return time - self._times[-1]


def _shared_change(old: Values, new: Values) -> Values:
    """Return the gain, phase and delay ``[U]`` that best turn one channel into the other."""
    match = (old.conj() * new).sum((0, 1), dtype=np.complex128)
    step = len(match) // 4
    slope = np.angle(np.vdot(match[:-step], match[step:])) / step
    ramp = np.exp(1j * slope * np.arange(len(match)))
    return np.asarray(ramp * np.vdot(ramp, match) / np.vdot(old, old).real, np.complex64)
