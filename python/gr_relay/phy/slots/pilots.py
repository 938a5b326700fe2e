"""Pilots that follow each port's gain and phase through a shared slot.

Port k of K owns every K-th subcarrier of a pilot row, and the others leave it empty. In FBMC
empty is not enough, as the neighbours leak into its imaginary part. So each sender fills the three
half symbols around a pilot row with the smallest values that cancel its own leakage.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm, Values

_HELPERS = np.array([-1, 1, 2])
_FADING_SHARE = 0.01  # the variance expected of one antenna's gain around its port's phase


class Tracks(NamedTuple):
    gains: Values
    """``[A, K, rows]``: each channel over what it was in the training."""
    offset: NDArray[np.float64]
    """``[K]``: carrier offsets over the whole burst, in cycles per sample."""


class Pilots:
    """Places ``data_rows`` QAM symbols per subcarrier, with pilots after every ``spacing``.

    Rows are OFDM symbols or FBMC half symbols. The last rows are always pilots.
    """

    def __init__(self, waveform: Fbmc | Ofdm, ports: int, data_rows: int, spacing: int) -> None:
        self._waveform = waveform
        self.ports = ports
        width = len(waveform.used)
        per_symbol, block, place = (2, 4, 1) if isinstance(waveform, Fbmc) else (1, 1, 0)
        blocks = -(-data_rows // spacing)
        ends = per_symbol * (np.arange(1, blocks + 1) * data_rows // blocks)
        data = np.arange(per_symbol * data_rows)
        self.data_rows = data + block * np.searchsorted(ends, data, "right")
        self.pilot_rows = ends + block * np.arange(blocks) + place
        self.rows = len(data) + block * blocks
        step = (waveform.burst_samples(1) - waveform.burst_samples(0)) / per_symbol
        self.samples = waveform.burst_samples(self.rows // per_symbol)
        self.times = self.samples / 2 + step * (np.arange(self.rows) - (self.rows - 1) / 2)

        # The combs move from row to row, so that no port stays in a fade.
        counts = np.arange(width) + np.arange(blocks)[:, None]
        owned = counts % ports == np.arange(ports)[:, None, None]
        signs = np.sign(np.cos(np.pi * (counts**2 * 0.6180339887 % 2)))
        self.values = (np.sqrt(ports) * owned * signs).astype(np.float32)
        if isinstance(waveform, Fbmc):
            self._cancel = _canceller(waveform)

    def insert(self, port: int, data: NDArray[np.generic]) -> Values:
        """Return a port's rows ``[rows, U]`` for its data rows, which are real in FBMC."""
        return self.around(data, self.values[port])

    def around(self, data: NDArray[np.generic], pilots: NDArray[np.float32]) -> Values:
        """As :meth:`insert`, with any real pilot values ``[pilot rows, U]``."""
        grid = np.zeros((self.rows, data.shape[-1]), np.complex64)
        grid[self.data_rows] = data
        grid[self.pilot_rows] = pilots
        if isinstance(self._waveform, Fbmc):
            leakage = self._waveform.analyze(self._waveform.synthesize(grid))[self.pilot_rows].imag
            helpers = (leakage @ self._cancel).reshape(len(leakage), len(_HELPERS), -1)
            grid[self.pilot_rows[:, None] + _HELPERS] = helpers
        return grid

    def track(
        self, grid: Values, response: Values, noise: NDArray[np.float32], trained: float
    ) -> Tracks:
        """Follow responses ``[A, K, U]`` through received rows ``[A, rows, U]``.

        They held at the time ``trained``, in samples after the first of these rows' burst.
        """
        expected = response[:, :, None] * self.values / np.sqrt(noise)[:, None, None, None]
        heard = grid[:, None, self.pilot_rows] / np.sqrt(noise)[:, None, None, None]
        match = (expected.conj() * heard).sum(-1, dtype=np.complex128)
        energy = (abs(expected) ** 2).sum(-1, dtype=np.float64)
        phase = np.unwrap(np.insert(np.angle(match.sum(0)), 0, 0, -1))
        own = (match * np.exp(-1j * phase[:, 1:]) - energy) / (energy + 1 / _FADING_SHARE)

        knots = np.insert(self.times[self.pilot_rows], 0, trained)
        between = np.stack([np.interp(self.times, knots, unit) for unit in np.eye(len(knots))])
        gains = (1 + own @ between[1:]) * np.exp(1j * (phase @ between))
        centred = knots - knots.mean()
        return Tracks(gains.astype(np.complex64), phase @ centred / (2 * np.pi * centred @ centred))


def _canceller(fbmc: Fbmc) -> NDArray[np.float32]:
    """Return ``[U, 3 U]``, which turns a pilot row's leakage into the helpers that cancel it."""
    width, pilot = len(fbmc.used), 1
    impulses = np.zeros((len(_HELPERS), width, 4, width), np.float32)
    for impulse, helper in zip(impulses, _HELPERS, strict=True):
        impulse[:, pilot + helper] = np.eye(width)
    leakage = fbmc.analyze(fbmc.synthesize(impulses))[..., pilot, :].imag.reshape(-1, width)
    gram = leakage.T @ leakage + 1e-6 * np.eye(width)
    return np.asarray(-np.linalg.solve(gram, leakage.T), np.float32)
