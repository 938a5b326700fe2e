"""The simulator's half of a scheme: what one trial does, and what is counted."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.metrics import BER, MSE, PER, RATE, SER, SNDR_DB, Metric

__all__ = [
    "BER",
    "MSE",
    "PER",
    "RATE",
    "SER",
    "SNDR_DB",
    "Errors",
    "Metric",
    "Outcomes",
    "Simulation",
    "random_labels",
]


@dataclass(frozen=True)
class Errors:
    """How many of its ``out_of`` bits, symbols or packets each trial got wrong."""

    counts: NDArray[Any]
    """Integers or booleans of shape ``[trials]``."""
    out_of: int = 1
    burst: int | None = None
    """The most errors that can have one cause. Leave it out if a fade can spoil a whole trial;
    without fading it tightens the bound on a point with few or no errors."""

    @classmethod
    def between(cls, sent: NDArray[Any], decided: NDArray[Any]) -> Errors:
        """Count the elements that differ between two arrays of shape ``[trials, ...]``."""
        wrong = (sent != decided).reshape(len(sent), -1)
        return cls(_row_sums(wrong), wrong.shape[1])

    @classmethod
    def in_bits(cls, sent: NDArray[np.uint8], decided: NDArray[np.uint8], bits: int) -> Errors:
        """Count the bits that differ between labels of ``bits`` bits, shape ``[trials, ...]``."""
        wrong = (sent ^ decided).reshape(len(sent), -1)
        counts = _row_sums(wrong & 1)
        for bit in range(1, bits):
            counts += _row_sums((wrong >> bit) & 1)
        return cls(counts, wrong.shape[1] * bits)

    def in_bursts_of(self, burst: int) -> Errors:
        """Declare that nothing fades, and that one cause makes at most ``burst`` errors."""
        return Errors(self.counts, self.out_of, burst)

    def any(self) -> Errors:
        """Count each trial as one packet, lost if it has any error."""
        return Errors(self.counts > 0)


def random_labels(
    rng: np.random.Generator, shape: Sequence[int], bits: int = 1
) -> NDArray[np.uint8]:
    """Return uniform labels of 1 to 8 bits, several times faster than ``rng.integers``."""
    count = math.prod(shape)
    words = np.asarray(rng.bit_generator.random_raw(-(-count // 8)))
    return (words.view(np.uint8)[:count] & np.uint8(2**bits - 1)).reshape(shape)


def _row_sums(flags: NDArray[Any]) -> NDArray[np.uint32]:
    return np.add.reduce(flags.view(np.uint8), axis=1, dtype=np.uint32)


Outcomes = Mapping[Metric, Errors | NDArray[Any] | float]
"""Per metric: ``Errors``, one value per trial, or one number that is exact (a nominal rate)."""


class Simulation:
    """A scheme's model for one set of settings. A trial is one independent draw of all channels.

    Override ``run``, ``analyse`` or both. Each has its own random stream and stops when its own
    metrics are known well enough, so a rate is not computed as often as a rare error needs.
    They take all randomness from ``rng``, and keep nothing from one call to the next.
    """

    snr_definition = "Es/N0 on a used subcarrier"
    """What ``snr_db`` means, in a sentence. Every result records it."""
    batch_size = 256
    """Trials per call. Aim at some milliseconds, and at arrays that fit the cache."""
    max_trials = 2_000_000
    """Where a point ends that has not become tight. Lower it where trials are slow."""

    def __init__(self, settings: Any) -> None:
        """Make what all trials share. Raise ``InputError`` for settings that cannot be run."""
        self.settings = settings

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        """Send data through ``trials`` draws of the channels, and count the errors."""
        return {}

    def analyse(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        """Return what follows from ``trials`` draws of the channels alone, such as a rate."""
        return {}

    def warnings(self) -> Iterator[str]:
        """Yield a sentence for each setting that will run, but is probably not meant."""
        yield from ()

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        """Return the metrics that have a closed form under these settings."""
        return {}

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        """Yield the paper's figures and claims. It is called with the default settings."""
        yield from ()
