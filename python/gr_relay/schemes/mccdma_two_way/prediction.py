"""What a user's channel to the relay will be, from reports that are some 60 ms old."""

from __future__ import annotations

from collections import deque

import numpy as np

from gr_relay.phy.feedback import Report
from gr_relay.phy.waveforms.waveform import Values

_BASELINE = 0.035
"""Seconds over which a trend is measured: less is noisier, and more lags the fading."""
_FARTHEST = 4
"""A trend is followed for at most this many baselines."""


class TrendPredictor:
    """Follows the common phase round its circle, and the rest of the response along a line.

    Predicting the phase alone is not enough: it keeps a pair together, but only the shape of the
    response keeps it out of the other pairs' codes.
    """

    def __init__(self) -> None:
        self._history: deque[tuple[Report, float]] = deque(maxlen=32)
        """Reports with their common phase, unwrapped from each to the next."""

    @property
    def last(self) -> Report | None:
        return self._history[-1][0] if self._history else None

    def update(self, report: Report) -> None:
        """Take a report. One that is no newer than the last is ignored."""
        if not self._history:
            self._history.append((report, 0.0))
            return
        last, phase = self._history[-1]
        if report.time > last.time:
            turn = float(np.angle(np.vdot(last.response, report.response)))
            self._history.append((report, phase + turn))

    def predict(self, time: float) -> Values | None:
        """Return the response expected at ``time``, or None until the reports span a baseline."""
        if not self._history:
            return None
        new, new_phase = self._history[-1]
        for old, old_phase in reversed(self._history):
            if (baseline := new.time - old.time) >= _BASELINE:
                steps, turn = (time - new.time) / baseline, new_phase - old_phase
                change = new.response - old.response * np.exp(1j * turn)
                shape = new.response + min(steps, _FARTHEST) * change
                return np.asarray(shape * np.exp(1j * turn * steps), np.complex64)
        return None
