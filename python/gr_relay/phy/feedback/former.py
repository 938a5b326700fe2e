"""Channel reports: a response in a few bytes, and what it will be when the sender uses it."""

import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gr_relay.phy.waveforms.subcarriers import Used, indices_of
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError

_HEAD = struct.Struct("<dfff")  # time, offset, delay, scale
_TAP_SPACING = 0.7  # of the band's resolution: closer taps follow paths that lie between them


@dataclass(frozen=True)
class Report:
    response: Values
    """``[..., U]``, against a timing that stays fixed from report to report."""
    time: float
    """When it held, in seconds on the master's clock."""
    offset_hz: float | None = None
    """How fast its phase was turning, if that was measured."""


class ReportCodec:
    """Packs responses ``[*shape, U]`` into ``n_bytes``: 20, and 2 for each tap of each response.

    The taps lie around the responses' mean delay, 0.7 fft_size / U samples apart, and are made
    orthonormal so that 8 bits each keep the rounding error near -40 dB.
    """

    def __init__(
        self, fft_size: int = 128, used: Used = 72, taps: int = 8, shape: tuple[int, ...] = ()
    ) -> None:
        tones = (np.array(indices_of(fft_size, used)) + fft_size // 2) % fft_size - fft_size // 2
        if not 1 <= taps <= min(32, len(tones)) or len(tones) < 2:
            raise InputError(f"a report has 1 to 32 taps, at most one per subcarrier, not {taps}")
        self.shape = (*shape, len(tones))
        self.n_bytes = _HEAD.size + 2 * taps * int(np.prod(shape))
        self._frequencies = tones / fft_size
        order = np.argsort(tones)
        steps = np.diff(tones[order])
        nearest = steps == steps.min()
        self._below, self._above = order[:-1][nearest], order[1:][nearest]
        self._step = steps.min() / fft_size
        delays = (np.arange(taps) - (taps - 1) // 2) * _TAP_SPACING / (np.ptp(tones) + 1)
        basis, triangle = np.linalg.qr(np.exp(-2j * np.pi * np.outer(tones, delays)))
        # QR leaves each column's phase open, and both ends must agree on it.
        self._basis = basis * np.exp(1j * np.angle(triangle.diagonal()))

    def encode(self, report: Report) -> bytes:
        response = np.asarray(report.response, np.complex64)
        if response.shape != self.shape or not np.isfinite(response).all():
            raise InputError(f"a report holds finite responses of the shape {self.shape}")
        slope = np.vdot(response[..., self._above], response[..., self._below])
        delay = np.angle(slope) / (2 * np.pi * self._step)
        taps = (response * self._ramp(-delay)) @ self._basis.conj()
        parts = np.ascontiguousarray(taps).view(np.float64)
        scale = abs(parts).max() / 127
        offset = np.nan if report.offset_hz is None else report.offset_hz
        levels = np.round(parts / (scale or 1)).astype(np.int8)
        return _HEAD.pack(report.time, offset, delay, scale) + levels.tobytes()

    def decode(self, payload: bytes) -> Report | None:
        """Return the report, or None if these bytes cannot be one, or hold only zeros."""
        if len(payload) != self.n_bytes:
            return None
        time, offset, delay, scale = _HEAD.unpack_from(payload)
        if not (abs(time) < 1e10 and abs(delay) <= 1 / self._step and 1e-20 < scale < 1e12):
            return None
        parts = scale * np.frombuffer(payload, np.int8, offset=_HEAD.size).astype(np.float64)
        taps = parts.view(np.complex128).reshape(*self.shape[:-1], -1)
        response = (taps @ self._basis.T * self._ramp(delay)).astype(np.complex64)
        return Report(response, time, offset if abs(offset) < 1e6 else None)

    def _ramp(self, delay: float) -> Values:
        return np.exp(-2j * np.pi * delay * self._frequencies).astype(np.complex64)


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
