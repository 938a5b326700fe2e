"""Orthogonal training for the ports (senders, antennas or streams) that share a slot.

``kernels/training.h`` has the method. A is the number of receive antennas, K that of ports and U
that of used subcarriers.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import slots as kernels
from gr_relay.bindings.waveforms import Subcarriers
from gr_relay.phy.waveforms.subcarriers import Used, indices_of
from gr_relay.phy.waveforms.waveform import Ofdm, Values
from gr_relay.support.errors import InputError, as_input_error

Reals = NDArray[np.float64]

_LARGEST_SAMPLE = 1e9


def clean(window: ArrayLike) -> Values:
    """Return a window as ``[antennas, samples]``, with zeros for NaN and absurd samples."""
    with np.errstate(over="ignore", invalid="ignore"):
        samples = np.atleast_2d(np.asarray(window, np.complex64))
        if samples.ndim != 2 or len(samples) == 0:
            raise InputError(f"a window is [antennas, samples], not {samples.shape}")
        if abs(np.vdot(samples, samples)) < _LARGEST_SAMPLE**2:
            return samples
        return np.where(abs(samples) < _LARGEST_SAMPLE, samples, np.complex64(0))


@dataclass(frozen=True)
class Sounding:
    """What a receiver learns from the training. Times are samples after the window's first."""

    start: int
    """Where the strongest port's burst begins. Responses are against this timing."""
    present: NDArray[np.bool_]
    """``[K]``. An absent port's responses and offset are 0, and its arrival is ``start``."""
    arrival: Reals
    """``[K]``: where each port's burst begins, by its strongest path."""
    offset: Reals
    """``[K]``: carrier offsets, in cycles per sample."""
    measured: Values
    """``[A, K, U]``: received over sent, with half the noise power on each value."""
    moments: Values
    """``[A, K, orders, U]``: smoothed, as the multi-stage FBMC equaliser takes them."""
    covariance: Values
    """``[A, A]``: of the noise, including what a relay forwarded. Linear, per subcarrier."""
    dc: Values
    """``[A]``: the DC offset, or 0 where none stands out from the noise."""

    @property
    def response(self) -> Values:
        """``[A, K, U]``, smoothed, with the phase that it had in the middle of the training."""
        return self.moments[..., 0, :]

    @property
    def noise(self) -> NDArray[np.float32]:
        """``[A]``: the noise power, always above 0."""
        return self.covariance.diagonal().real

    @property
    def snr(self) -> NDArray[np.float32]:
        """``[K]``: each port's Es/N0, linear, averaged over antennas and subcarriers."""
        ratios: NDArray[np.float32] = (abs(self.response) ** 2).mean(-1) / self.noise[:, None]
        return np.asarray(ratios.mean(0))


class Training:
    """Training for ``ports`` ports. Threads may share an object.

    ``guard`` is the prefix in samples, by default half the FFT size: every path of every port
    must arrive within half of it from the strongest. Without ``smooth`` the responses stay as
    measured, which suits precoders that jump between subcarriers. A response that jumps only
    between equal ``pieces`` of the used subcarriers is smoothed piece by piece.
    """

    def __init__(
        self,
        ports: int,
        fft_size: int = 128,
        used: Used = 72,
        guard: int | None = None,
        *,
        smooth: bool = True,
        pieces: int = 1,
    ) -> None:
        self.ports, self.fft_size, self.smooth = ports, fft_size, smooth
        self.guard = fft_size // 2 if guard is None else guard
        with as_input_error():
            self.used = indices_of(fft_size, used)
            subcarriers = Subcarriers(fft_size, self.used)
            self.format = kernels.TrainingFormat(subcarriers, ports, self.guard, smooth, pieces)
        self.tones = (np.array(self.used) + fft_size // 2) % fft_size - fft_size // 2
        self.rows = 2 * ports
        self.samples = self.rows * (fft_size + self.guard)

    @cached_property
    def _kernel(self) -> kernels.Training:
        return kernels.Training(self.format)

    @cached_property
    def _ofdm(self) -> Ofdm:
        return Ofdm(self.fft_size, self.used, self.guard)

    @cached_property
    def sequences(self) -> Values:
        """``[K, U]``: each port's symbol."""
        return np.stack([self._kernel.sequence(port) for port in range(self.ports)])

    def grid(self, port: int) -> Values:
        """Return a port's training ``[2 K, U]``. It may be weighted, precoded and summed."""
        if not 0 <= port < self.ports:
            raise InputError(f"the ports are 0 to {self.ports - 1}, not {port}")
        grid = np.zeros((self.rows, len(self.used)), np.complex64)
        grid[port], grid[self.ports + port] = self.sequences[port], -self.sequences[port]
        return grid

    def modulate(self, grid: ArrayLike) -> Values:
        """Turn grids ``[..., 2 K, U]`` into ``[..., samples]``."""
        return self._ofdm.modulate(grid)

    def demodulate(self, window: ArrayLike, start: int) -> Values:
        """Return the grid ``[..., 2 K, U]`` of training that begins at ``start``."""
        early = self.guard // 2
        return self._ofdm.demodulate(
            window, self.delay(-early), symbols=self.rows, start=start - early
        )

    def delay(self, samples: float) -> Values:
        """Return the response ``[U]`` of a pure delay."""
        return np.exp(-2j * np.pi * samples / self.fft_size * self.tones).astype(np.complex64)

    def response_at(self, sounding: Sounding, origin: float) -> Values:
        """Return the response ``[A, K, U]`` against a fixed timing, as feedback needs it."""
        return sounding.response * self.delay(sounding.start - origin)

    def taps(self, sounding: Sounding, first: int, count: int) -> Values:
        """Return taps ``[A, K, count]`` that give the response on the used subcarriers.

        Their delays against ``sounding.start`` run from ``first`` up. Leave a few to spare on both
        sides, for a path between two samples spreads over several.
        """
        delays = np.stack([self.delay(first + tap) for tap in range(count)])
        fit = np.linalg.pinv(delays.astype(np.complex128), 1e-3)
        return np.asarray(sounding.response @ fit, np.complex64)

    def estimate(
        self, window: ArrayLike, lead: int, *, reach: int | None = None, orders: int = 1
    ) -> Sounding:
        """Measure training that begins ``lead`` samples into a window ``[A, T]``.

        It may be ``reach`` early or late, by default ``lead``. Any samples give a result.
        """
        with as_input_error():
            found = self._kernel.estimate(clean(window), lead, lead if reach is None else reach)
        return self.sounding(found, orders)

    def sounding(self, found: dict[str, Any], orders: int) -> Sounding:
        """Complete the kernel's findings with so many moments."""
        moments = found.pop("response")[..., None, :]
        if orders != 1:
            if not self.smooth:
                raise InputError("moments beyond the response itself need smooth training")
            each = zip(found["measured"], found["covariance"].diagonal().real, strict=True)
            moments = np.stack([self._kernel.smooth(h, noise / 2, orders) for h, noise in each])
        return Sounding(moments=moments, **found)
