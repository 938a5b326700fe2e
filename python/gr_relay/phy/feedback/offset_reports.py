"""Reports that also carry a carrier offset, for a role that sends its feedback by itself."""

import math
import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gr_relay.phy.feedback import reports
from gr_relay.phy.waveforms.subcarriers import Used
from gr_relay.phy.waveforms.waveform import Values

_OFFSET = struct.Struct("<f")


@dataclass(frozen=True)
class Report(reports.Report):
    offset_hz: float | None = None
    """How fast its phase was turning, if that was measured."""


class ReportCodec:
    """The feedback link's format, and 4 bytes for the offset."""

    def __init__(
        self, fft_size: int = 128, used: Used = 72, taps: int = 8, shape: tuple[int, ...] = ()
    ) -> None:
        self._codec = reports.ReportCodec(fft_size, used, taps, shape)
        self.shape, self.n_bytes = self._codec.shape, self._codec.n_bytes + _OFFSET.size

    def encode(self, report: Report) -> bytes:
        offset = math.nan if report.offset_hz is None else report.offset_hz
        return self._codec.encode(report) + _OFFSET.pack(offset)

    def decode(self, payload: bytes) -> Report | None:
        """Return the report, or None if these bytes cannot be one, or hold only zeros."""
        if (found := self._codec.decode(payload[: -_OFFSET.size])) is None:
            return None
        (offset,) = _OFFSET.unpack(payload[-_OFFSET.size :])
        return Report(found.response, found.time, offset if abs(offset) < 1e6 else None)


@dataclass
class Alignment:
    """A tally of phase errors."""

    count: int = 0
    squares: float = 0.0

    def add(self, radians: ArrayLike) -> None:
        errors = np.angle(np.exp(1j * np.ravel(radians)))
        self.count += len(errors)
        self.squares += float(errors @ errors)

    def figures(self, name: str = "alignment_error_deg") -> dict[str, float]:
        """Return the RMS in degrees under that name, or nothing before the first error."""
        return {name: float(np.degrees(np.sqrt(self.squares / self.count)))} if self.count else {}


class Predictor:
    """Carries the last report forward: its common phase keeps turning at the rate last seen.

    The rate is the report's ``offset_hz``. Without one it comes from the last two reports, between
    which it must change by less than half a cycle. ``alignment`` tallies how far each report's
    phase was from what the earlier ones foretold.
    """

    def __init__(self) -> None:
        self.last: Report | None = None
        self.offset_hz = 0.0
        self.alignment = Alignment()

    def update(self, report: Report) -> None:
        """Take a report. One that is no newer than the last is ignored."""
        if self.last is not None:
            elapsed = report.time - self.last.time
            if not elapsed > 0:
                return
            error = float(np.angle(np.vdot(self._carried(self.last, report.time), report.response)))
            self.alignment.add(error)
            self.offset_hz += error / (2 * np.pi * elapsed)
        if report.offset_hz is not None:
            self.offset_hz = report.offset_hz
        self.last = report

    def predict(self, time: float) -> Values | None:
        """Return the response expected at ``time``, or None before the first report."""
        return None if self.last is None else self._carried(self.last, time)

    def _carried(self, report: Report, time: float) -> Values:
        turn = np.exp(2j * np.pi * self.offset_hz * (time - report.time))
        return np.asarray(report.response * turn, np.complex64)
