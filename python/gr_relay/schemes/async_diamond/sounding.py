"""Delays and impulse responses from the training, at a relay or at a terminal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import Samples, frequency_response
from gr_relay.phy.relaying.delay_diversity import cut_spectra
from gr_relay.phy.waveforms.waveform import despread
from gr_relay.schemes.async_diamond.hops import excerpt
from gr_relay.schemes.async_diamond.layout import SOURCES, Layout
from gr_relay.schemes.async_diamond.timing import Times, phasors

_SKIRT = 8
"""Taps on either side of a response, for the ringing of its band limit."""
_PRESENT = 1.6
"""The least ratio of a response's taps to the noise taps. Noise alone stays near 1."""
_NEGLIGIBLE = 2e-3
"""The share of a response's energy that does not count when its arrival is chosen."""
_DYNAMIC_RANGE = 1e-5
_ONE_HOP, _TWO_HOPS = 1, 2


@dataclass(frozen=True)
class Path:
    """From one source to the node, as measured at each training. Times count from the window."""

    arrival: int
    """The start of the lags that the prefix allows for, centred on the response."""
    taps: Samples
    """``[trainings, lags]``, from the lag ``first_lag`` on."""
    times: Times
    """The middle of each training."""
    shift: int
    energy: float

    @property
    def first_lag(self) -> int:
        return self.arrival - _SKIRT

    def weights(self, frame: int, times: Times) -> Samples:
        """Return how much ``[times, 2]`` the trainings before and after a frame count at each time.

        The phase turns steadily from one to the other, and the rest moves along a straight line.
        """
        turn = np.float32(np.angle(np.vdot(self.taps[frame], self.taps[frame + 1])))
        before, after = self.times[frame : frame + 2]
        share = ((times - before) / (after - before)).astype(np.float32)
        carrier = np.cos(turn * share) + 1j * np.sin(turn * share)
        undone = np.exp(-1j * turn).astype(np.complex64)
        return np.stack([(1 - share) * carrier, share * carrier * undone], axis=-1)

    def gains(self, frame: int, cuts: Times, bodies: Times, size: int) -> Samples:
        """Return the gains ``[blocks, N]`` of blocks whose DFT bodies were sent at ``bodies``.

        They hold for the cuts that start at ``cuts``, with subcarrier k on bin k + shift.
        """
        k = np.arange(size)
        responses = frequency_response(self.taps[frame : frame + 2], size)
        turns: Any = np.outer(cuts - bodies - self.first_lag, k) + self.shift * cuts[:, None]
        return (self.weights(frame, cuts + size // 2) @ responses) * phasors(turns, size)


@dataclass(frozen=True)
class Sounding:
    paths: tuple[Path | None, ...]
    """For each source; None where it was not heard."""
    noise: float
    """Per sample."""


class Sounder:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._period = SOURCES * layout.span
        taper = _taper(self._period, len(layout.used), layout.shape.size)
        self._matched = layout.training_spectrum.conj() * taper / np.float32(self._period**0.5)
        self._passed = float(np.mean(taper**2))

    def at_relay(self, window: Samples, relay: int) -> Sounding:
        return self._sound(window, relay, 0, (_ONE_HOP, _ONE_HOP))

    def at_terminal(self, window: Samples, relay: int) -> Sounding:
        """Return both terminals' paths through ``relay``, and that of the relay's own training."""
        shift = relay * self._layout.shift
        return self._sound(window, relay, shift, (_TWO_HOPS, _TWO_HOPS, _ONE_HOP))

    def _sound(self, window: Samples, relay: int, shift: int, hops: tuple[int, ...]) -> Sounding:
        layout, period = self._layout, self._period
        starts = layout.halves(relay) + layout.span
        if shift:
            window = window * phasors(-shift * np.arange(len(window)), layout.shape.size)
        responses = despread(cut_spectra(window, starts, period, period) * self._matched)
        profile = (abs(responses) ** 2).mean(axis=0, dtype=np.float64)
        floor = _noise_floor(profile) + _DYNAMIC_RANGE * profile.sum() / period
        paths: list[Path | None] = []
        for source, count in enumerate(hops):
            lags = count * layout.shape.spread + 1
            own = slice(source * layout.span, (source + 1) * layout.span)
            arrival, captured = _fit(profile[own], lags, floor)
            taps = excerpt(responses[:, own], arrival - _SKIRT, lags + 2 * _SKIRT)
            energy = (captured - lags * floor) / self._passed
            heard = captured > floor * max(_PRESENT * lags, lags + 8 * lags**0.5)
            paths.append(
                Path(arrival, taps, starts + period // 2, shift, energy) if heard else None
            )
        return Sounding(tuple(paths), floor * period / self._passed)


def _taper(bins: int, used: int, size: int) -> NDArray[np.float32]:
    """1 on the used subcarriers, and a raised cosine down to 0 at the edge of the band."""
    flat = (used // 2 + 1) / size
    if flat >= 0.5:
        return np.ones(bins, np.float32)
    beyond = np.clip((abs(np.fft.fftfreq(bins)) - flat) / (0.5 - flat), 0, 1)
    return (np.cos(np.pi / 2 * beyond) ** 2).astype(np.float32)


def _noise_floor(profile: NDArray[np.float64]) -> float:
    """Most taps are noise. The median of means of 16 is close to their mean."""
    return float(np.median(profile.reshape(-1, 16).mean(axis=1)))


def _fit(profile: NDArray[np.float64], lags: int, floor: float) -> tuple[int, float]:
    """Return where ``lags`` taps hold the response in their middle, and their energy."""
    paths = np.where(profile > 6 * floor, profile, 0)  # or noise would decide among equal places
    box = np.ones(lags)
    held = np.convolve(paths if paths.any() else profile, box, "valid")
    places = np.flatnonzero(held >= (1 - _NEGLIGIBLE) * held.max())
    arrival = int(places[len(places) // 2])
    return arrival, float(profile[arrival : arrival + lags].sum())
