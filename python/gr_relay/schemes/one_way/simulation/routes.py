"""The channels of ``one-way``: how a sender's samples reach the next node that decides."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gr_relay.channel.fading import Samples, add_noise, convolve, draw_taps
from gr_relay.channel.profiles import delay_profile
from gr_relay.schemes.one_way.processing import relay_gain
from gr_relay.schemes.one_way.settings import SUBCARRIER_SPACING, OneWaySettings


def wrap(samples: Samples, period: int) -> Samples:
    """Return one period ``[trials, period]`` of bursts that are sent again every ``period``."""
    wrapped = samples[:, :period]
    for start in range(period, samples.shape[1], period):
        tail = samples[:, start : start + period]
        wrapped[:, : tail.shape[1]] += tail
    return wrapped


@dataclass(frozen=True)
class Route:
    """A channel and its receiver's noise, perhaps behind an amplifying relay.

    Senders have unit power and links unit mean gain, so a link's noise is one over its SNR.
    """

    taps: Samples
    """``[trials, L]``. After a relay they include its gain."""
    noise: float
    before: Route | None = None
    """The way to the relay."""

    @cached_property
    def whole_taps(self) -> Samples:
        """The channel from the sender on."""
        return self.taps if self.before is None else convolve(self.before.taps, self.taps)

    def carry(self, rng: np.random.Generator, samples: Samples) -> Samples:
        """Return what is heard of a periodic signal; both are one period ``[trials, T]``."""
        if self.before is not None:
            samples = self.before.carry(rng, samples)
        return add_noise(rng, wrap(convolve(samples, self.taps), samples.shape[1]), self.noise)


Hop = tuple[Route, ...]
"""The routes that one deciding node hears, in separate slots, and combines."""


class Channels:
    """Draws the hops of a scenario."""

    def __init__(self, settings: OneWaySettings) -> None:
        self._settings = settings
        self._rate = SUBCARRIER_SPACING * settings.subcarriers
        self._profile = delay_profile(settings.channel).delayed(settings.timing_offset, self._rate)
        self.fades = self._profile.fading
        lags = np.flatnonzero(self._profile.tap_powers(self._rate))
        self._cascade = settings.relay == "none" and settings.direct_channel == "cascade"
        twice = np.add.outer(lags, lags) if self._cascade or settings.relay == "af" else lags
        self.lags = np.union1d(lags, twice)
        """Every delay at which a receiver can find a tap, in samples."""

    def draw(self, rng: np.random.Generator, trials: int, snr_db: float) -> list[Hop]:
        """Return one hop, or two with a df relay."""
        settings, noise = self._settings, 10 ** (-snr_db / 10)
        first, second, direct = draw_taps(rng, self._profile, self._rate, (3, trials))
        if settings.relay == "none":
            return [(Route(convolve(first, second) if self._cascade else first, noise),)]
        first_noise, second_noise = (noise / gain for gain in settings.hop_gains)
        to_relay = Route(first, first_noise)
        overheard = (Route(direct, noise),) if settings.direct_link else ()
        if settings.relay == "df":
            return [(to_relay,), (Route(second, second_noise), *overheard)]
        gain = relay_gain(settings, first, first_noise)
        return [(Route(gain * second, second_noise, to_relay), *overheard)]
