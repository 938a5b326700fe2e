"""The simulator's links: sparse taps that may change from sample to sample, in the relay's time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import Samples, complex_noise, convolve, jakes_gains
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.async_diamond.theory import expansion

Times = NDArray[np.int_]

_KNOTS_PER_DOPPLER_PERIOD = 100
"""Straight lines between so many values of a Jakes fade are within -66 dB of it."""


def phasors(steps: Times, size: int) -> Samples:
    """Return exp(j 2 pi steps / size)."""
    return np.exp(2j * np.pi * np.arange(size) / size).astype(np.complex64)[steps % size]


def excerpt(samples: Samples, start: int, count: int) -> Samples:
    """Return ``samples[..., start : start + count]``, with zeros beyond both ends."""
    out = np.zeros((*samples.shape[:-1], count), np.complex64)
    part = samples[..., max(start, 0) : max(start + count, 0)]
    before = max(-start, 0)
    out[..., before : before + part.shape[-1]] = part
    return out


@dataclass(frozen=True)
class Hop:
    """One link during ``times``: the samples that its relay hears or sends."""

    lags: Times
    taps: Samples
    """``[trials, lags, times]``, or ``[trials, lags, 1]`` if they hold still."""
    times: range

    @classmethod
    def draw(
        cls,
        rng: np.random.Generator,
        settings: DiamondSettings,
        trials: int,
        times: range,
        origin: int = 0,
    ) -> Self:
        """Block fading changes at ``origin``, and every block period before and after it."""
        profile = settings.profile
        shape = (trials, len(profile.delays))
        if not profile.fading:
            fades = np.ones((*shape, 1), np.complex64)
        elif settings.fading.startswith("block"):
            slots = (np.arange(times.start, times.stop) - origin) // settings.numerology.period
            fades = _per_block(rng, settings, shape, slots - slots[0])
        elif settings.doppler:
            fades = _jakes(rng, settings.doppler, shape, len(times))
        else:
            fades = complex_noise(rng, (*shape, 1))
        fades *= np.sqrt(profile.powers, dtype=np.float32)[:, None]
        return cls(np.array(profile.delays, int), fades, times)

    def estimate(self, rng: np.random.Generator, error: float) -> Self:
        """Return the link with h + error |h| CN(0, 1) for each tap h, drawn once per frame."""
        if not error:
            return self
        wrong = abs(self.taps) * complex_noise(rng, (*self.taps.shape[:2], 1), error**2)
        return replace(self, taps=self.taps + wrong)

    def to_relay(self, sent: Samples, delay: int) -> Samples:
        """Return what the relay hears during ``times`` of samples that are sent from time 0."""
        longest, count = self.lags[-1], len(self.times)
        arriving = excerpt(sent, self.times.start - delay - longest, count + longest)
        if self.taps.shape[-1] == 1:
            return convolve(arriving, self._dense(), count + longest)[:, longest:]
        heard = np.zeros((len(sent), count), np.complex64)
        for path, lag in enumerate(self.lags):
            heard += self.taps[:, path] * arriving[:, longest - lag :][:, :count]
        return heard

    def from_relay(self, sent: Samples) -> Samples:
        """Return what arrives of the samples sent during ``times``, one link delay later."""
        count = len(self.times)
        if self.taps.shape[-1] == 1:
            return convolve(sent, self._dense(), count)
        arriving = np.zeros_like(sent)
        for path, lag in enumerate(self.lags):
            arriving[:, lag:] += (self.taps[:, path] * sent)[:, : count - lag]
        return arriving

    def response(self, starts: Times, size: int) -> Samples:
        """Return H ``[trials, len(starts) or 1, size]``, over ``size`` samples from each."""
        taps = self.taps
        if taps.shape[-1] > 1:
            taps = taps[..., starts[:, None] - self.times.start + np.arange(size)].mean(axis=-1)
        return taps.swapaxes(1, 2) @ phasors(-np.outer(self.lags, np.arange(size)), size)

    def _dense(self) -> Samples:
        dense = np.zeros((len(self.taps), self.lags[-1] + 1), np.complex64)
        dense[:, self.lags] = self.taps[..., 0]
        return dense


def _per_block(
    rng: np.random.Generator, settings: DiamondSettings, shape: tuple[int, int], slots: Times
) -> Samples:
    count = slots[-1] + 1
    if settings.fading == "block":
        return complex_noise(rng, (*shape, count)).take(slots, axis=-1)
    cycles_per_block = settings.doppler * settings.numerology.period
    waves = expansion(settings.blocks, cycles_per_block, np.arange(count))
    return (complex_noise(rng, (*shape, len(waves))) @ waves).take(slots, axis=-1)


def _jakes(rng: np.random.Generator, doppler: float, shape: tuple[int, int], count: int) -> Samples:
    step = max(1, int(min(count, 1 / (_KNOTS_PER_DOPPLER_PERIOD * doppler))))
    cycles = doppler * step * np.arange(-(-count // step) + 1)
    knots = jakes_gains(rng, np.ones(shape[1]), cycles, shape[0]).swapaxes(1, 2)
    lines = np.diff(knots)[..., None] * np.linspace(0, 1, step, False, dtype=np.complex64)
    lines += knots[..., :-1, None]
    fades: Samples = lines.reshape(*shape, -1)[..., :count]
    return fades
