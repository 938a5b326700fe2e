"""Responses in a few bytes, and what they will be when they are used.

``kernels/feedback.h`` has the format and the kinds of prediction.
"""

import math
from dataclasses import dataclass

import numpy as np

from gr_relay.bindings import slots as kernels
from gr_relay.bindings.waveforms import Subcarriers
from gr_relay.phy.waveforms.subcarriers import Used, indices_of
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import as_input_error


@dataclass(frozen=True)
class Report:
    response: Values
    """``[..., U]``, against a timing that stays fixed from report to report."""
    time: float
    """When it held, in seconds on the master's clock."""


class ReportCodec:
    """Packs responses ``[*shape, U]`` into ``n_bytes``: 16, and 2 for each tap of each."""

    def __init__(
        self, fft_size: int = 128, used: Used = 72, taps: int = 8, shape: tuple[int, ...] = ()
    ) -> None:
        with as_input_error():
            indices = indices_of(fft_size, used)
            subcarriers = Subcarriers(fft_size, indices)
            self.kernel = kernels.ReportCodec(subcarriers, max(taps, 0), max(math.prod(shape), 0))
        self.shape = (*shape, len(indices))
        self.n_bytes = self.kernel.bytes()

    def encode(self, report: Report) -> bytes:
        with as_input_error():
            return self.kernel.encode(report.response, report.time).tobytes()

    def decode(self, payload: bytes) -> Report | None:
        """Return the report, or None if these bytes cannot be one, or hold only zeros."""
        found = self.kernel.decode(np.frombuffer(payload, np.uint8))
        return None if found is None else Report(found[0].reshape(self.shape), found[1])


class Predictor:
    """Carries reports of one ``shape`` forward: hold, phase, trend or shape."""

    def __init__(self, shape: tuple[int, ...], prediction: str = "phase") -> None:
        self._shape = shape
        with as_input_error():
            self._kernel = kernels.ChannelPredictor(prediction, shape[-1])

    def update(self, report: Report) -> None:
        """Take a report. One that is no newer than the last is ignored."""
        with as_input_error():
            self._kernel.update(report.response, report.time)

    def predict(self, time: float) -> Values | None:
        """Return the response expected at ``time``, or None before the first report."""
        expected = self._kernel.predict(time)
        return expected.reshape(self._shape) if expected.size else None
