"""Orthogonal training for the ports (senders, antennas or streams) that share a slot.

The ports take turns: each sends one OFDM symbol with a long prefix, and then each sends it again,
negated. The difference of the two copies measures the channel, their sum the noise and the DC
offset, and the phase between them the carrier offset. A is the number of receive antennas, K that
of ports and U that of used subcarriers.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.phy.estimation.estimator import ChannelEstimator
from gr_relay.phy.waveforms.subcarriers import Used
from gr_relay.phy.waveforms.waveform import Ofdm, Values
from gr_relay.support.errors import InputError

Reals = NDArray[np.float64]

_LARGEST_SAMPLE = 1e9
_DYNAMIC_RANGE = 1e-7  # the noise is taken as no less than this share of the strongest port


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
        if not 1 <= ports <= 64:
            raise InputError(f"training serves 1 to 64 ports, not {ports}")
        if not 2 <= self.guard <= fft_size:
            raise InputError(f"the guard must be 2 to fft_size {fft_size}, not {self.guard}")
        self._ofdm = Ofdm(fft_size, used, self.guard)
        self.used = self._ofdm.used
        if len(self.used) < 4:
            raise InputError(f"training needs 4 subcarriers or more, not {len(self.used)}")
        self.tones = (np.array(self.used) + fft_size // 2) % fft_size - fft_size // 2
        self.rows = 2 * ports
        self.samples = self._ofdm.burst_samples(self.rows)
        self.sequences = _zadoff_chu(ports, np.argsort(np.argsort(self.tones)))
        self._with_dc = Ofdm(fft_size, (*self.tones[self.tones != 0], 0), self.guard)
        self._columns = np.where(self.tones == 0, -1, np.cumsum(self.tones != 0) - 1)
        self._estimator = ChannelEstimator(fft_size, self.used, reach=self.guard / 2)
        if pieces < 1 or len(self.used) % pieces:
            raise InputError(f"{len(self.used)} subcarriers do not make {pieces} equal pieces")
        self._smoothers = [
            ChannelEstimator(fft_size, piece, reach=self.guard / 2)
            for piece in np.split(np.array(self.used), pieces)
        ]
        self._templates: dict[int, NDArray[np.complex128]] = {}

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
        return self._cut(self._ofdm, window, start) * self.delay(-(self.guard // 2))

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
        samples = clean(window)
        start = self._find(samples, lead, lead if reach is None else reach)
        rows = self._cut(self._with_dc, samples, start).astype(np.complex128)
        first, second = rows[:, : self.ports], -rows[:, self.ports :]
        turn = _turn(first[..., :-1], second[..., :-1])
        half = np.exp(0.5j * turn)[:, None]
        signal, rest = (first * half + second / half) / 2, (first * half - second / half) / 2
        covariance = _covariance(rest[..., :-1], signal[..., :-1])
        noise = covariance.diagonal().real

        passed = np.cos(turn / 2)  # the share of a DC offset that ends in `rest`
        dc = rest[..., -1] @ passed / max(passed @ passed, 1e-3)
        dc *= abs(dc) ** 2 * (passed @ passed) > 3 * noise
        signal[..., -1] -= 1j * np.outer(dc, np.sin(turn / 2))

        # Each port was measured at a time of its own; all are referred to the middle.
        to_middle = np.exp(-1j * turn * (np.arange(self.ports) + 0.5 - self.ports / 2) / self.ports)
        known = self.sequences * self.delay(self.guard // 2)
        measured = signal[..., self._columns] * known.conj() * to_middle[:, None]
        present = self._present(measured, noise)
        measured *= present[:, None]
        return Sounding(
            start=start,
            present=present,
            arrival=start + self._delays(measured, noise, present),
            offset=present * turn / (np.pi * self.samples),
            measured=measured.astype(np.complex64),
            moments=self._moments(measured, noise, orders),
            covariance=covariance.astype(np.complex64),
            dc=(dc / np.sqrt(self.fft_size)).astype(np.complex64),
        )

    def _cut(self, ofdm: Ofdm, window: ArrayLike, start: int) -> Values:
        return ofdm.demodulate(window, symbols=self.rows, start=start - self.guard // 2)

    def _find(self, samples: Values, lead: int, reach: int) -> int:
        """Return the lag at which some port correlates best."""
        first = max(0, lead - reach)
        lags = lead + reach + 1 - first
        size = 1 << (self.samples + lags).bit_length()
        if size not in self._templates:
            bursts = self.modulate([self.grid(port) for port in range(self.ports)])
            self._templates[size] = np.fft.fft(bursts, size).conj()
        heard = np.fft.fft(samples[:, first : first + size], size)
        matches = np.fft.ifft(heard[:, None] * self._templates[size])[..., :lags]
        strength = (abs(matches) ** 2).sum(0).max(0)
        return first + int(strength.argmax()) if strength.any() else lead

    def _present(self, measured: NDArray[np.complex128], noise: Reals) -> NDArray[np.bool_]:
        """A port is there if one delay, or its whole energy, stands out from the noise."""
        antennas, _, width = measured.shape
        scaled = measured / np.sqrt(noise / 2)[:, None, None]
        spectrum = np.zeros((antennas, self.ports, self.fft_size), np.complex128)
        spectrum[..., self.tones] = scaled
        peak = (abs(np.fft.fft(spectrum)) ** 2).sum(0).max(-1) / width
        energy = (abs(scaled) ** 2).mean((0, 2))
        margin = 1 + 20 / (self.ports * width)  # the noise power is itself an estimate
        by_energy = energy > margin * (1 + 10 / np.sqrt(antennas * width))
        return np.asarray(by_energy | (peak > margin * (20 + 3 * antennas)))

    def _delays(
        self, measured: NDArray[np.complex128], noise: Reals, present: NDArray[np.bool_]
    ) -> Reals:
        delays = np.zeros(self.ports)
        best = (abs(measured) ** 2).sum(-1).argmax(0)
        for port in np.flatnonzero(present):
            antenna = best[port]
            delays[port] = self._estimator.paths(measured[antenna, port], noise[antenna] / 2)[0][0]
        return delays

    def _moments(self, measured: NDArray[np.complex128], noise: Reals, orders: int) -> Values:
        if self.smooth:
            pieces = zip(self._smoothers, np.split(measured, len(self._smoothers), -1), strict=True)
            smoothed = [fit.moments(piece, noise[:, None] / 2, orders) for fit, piece in pieces]
            return np.concatenate(smoothed, -1)
        if orders != 1:
            raise InputError("moments beyond the response itself need smooth training")
        return measured[..., None, :].astype(np.complex64)


def _zadoff_chu(count: int, positions: NDArray[np.intp]) -> Values:
    """Different roots keep one port's symbol from passing for another's at another lag."""
    sizes = itertools.count(max(len(positions), count + 1))
    prime = next(n for n in sizes if all(n % factor for factor in range(2, n)))
    phases = np.outer(np.arange(1, count + 1), positions * (positions + 1))
    return np.exp(-1j * np.pi * phases / prime).astype(np.complex64)


def _turn(first: NDArray[np.complex128], second: NDArray[np.complex128]) -> Reals:
    """Return each port's phase from one copy to the next, or 0 where they are not alike."""
    product = (second * first.conj()).sum((0, 2))
    energy = (abs(first) ** 2 + abs(second) ** 2).sum((0, 2)) / 2
    alike = abs(product) > energy * min(0.7, 3 / np.sqrt(first[:, 0].size))
    return np.where(alike, np.angle(product), 0.0)


def _covariance(
    rest: NDArray[np.complex128], signal: NDArray[np.complex128]
) -> NDArray[np.complex128]:
    flat = rest.reshape(len(rest), -1)
    floor = _DYNAMIC_RANGE * (abs(signal) ** 2).mean(-1).max() + 1e-20
    return np.asarray(2 * flat @ flat.conj().T / flat.shape[1] + floor * np.eye(len(rest)))
