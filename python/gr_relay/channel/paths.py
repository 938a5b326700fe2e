"""The paths of a channel: a delay and a mean power each."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gr_relay.support.errors import InputError

MAX_PATHS = 1024
MAX_DELAY_SAMPLES = 65536


@dataclass(frozen=True)
class DelayProfile:
    """Paths with a delay and a mean power each. The powers are linear, and scaled to sum to 1."""

    delays: tuple[float, ...]
    powers: tuple[float, ...]
    unit: Literal["seconds", "samples"] = "samples"
    fading: bool = True
    """Whether each path is Rayleigh; if not, its gain is the root of its power."""
    name: str = "custom"

    def __post_init__(self) -> None:
        if not 1 <= len(self.delays) <= MAX_PATHS or len(self.delays) != len(self.powers):
            raise InputError(f"a profile needs 1 to {MAX_PATHS} paths, each with delay and power")
        if not all(0 <= delay < math.inf for delay in self.delays):
            raise InputError("a profile's delays must be finite and not negative")
        total = sum(self.powers)
        if not (min(self.powers) >= 0 and 0 < total < math.inf):
            raise InputError("a profile's powers must be linear, and not all zero; are they in dB?")
        object.__setattr__(self, "delays", tuple(map(float, self.delays)))
        object.__setattr__(self, "powers", tuple(float(power / total) for power in self.powers))

    @classmethod
    def from_decibels(
        cls,
        delays: Iterable[float],
        powers_db: Iterable[float],
        unit: Literal["seconds", "samples"] = "samples",
        name: str = "custom",
    ) -> DelayProfile:
        return cls(tuple(delays), tuple(10 ** (db / 10) for db in powers_db), unit, name=name)

    @classmethod
    def uniform(cls, taps: int) -> DelayProfile:
        """Return `taps` Rayleigh paths of equal power, one sample apart."""
        return cls(tuple(range(taps)), (1.0,) * taps, name=f"{taps} equal taps")

    def delays_in_samples(self, sample_rate: float) -> NDArray[np.float64]:
        """Return each path's delay, not rounded."""
        delays = np.array(self.delays) * (sample_rate if self.unit == "seconds" else 1.0)
        if not delays.max() <= MAX_DELAY_SAMPLES:
            raise InputError(
                f"the profile {self.name} is {delays.max():.0f} samples long at {sample_rate:g} "
                f"samples per second, and the limit is {MAX_DELAY_SAMPLES}; check its unit of time"
            )
        return delays

    def tap_powers(self, sample_rate: float) -> NDArray[np.float64]:
        """Return the mean power at lags 0, 1, ... samples, shape ``[taps]``; they sum to 1.

        Each delay is rounded to the nearest sample, and the powers that meet are added.
        """
        lags = np.floor(self.delays_in_samples(sample_rate) + 0.5).astype(np.intp)
        return np.bincount(lags, self.powers).astype(np.float64)

    def paths(self, sample_rate: float) -> tuple[list[float], list[float]]:
        """Return the lags and powers of the taps of `tap_powers` that are not zero."""
        powers = self.tap_powers(sample_rate)
        lags = np.flatnonzero(powers)
        return lags.astype(float).tolist(), powers[lags].tolist()

    def delayed(self, samples: int, sample_rate: float) -> DelayProfile:
        """Return the profile at this rate with `samples` zero taps before it."""
        lags, powers = self.paths(sample_rate)
        delays = tuple(lag + samples for lag in lags)
        return replace(self, delays=delays, powers=tuple(powers), unit="samples")
