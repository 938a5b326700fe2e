"""Running sums over trials, and the 95% intervals that follow from them.

The unit of chance is the trial, never the bit: errors inside one channel draw come together.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, stdtrit

from gr_relay.schemes.api.simulation import Errors, Metric

TAIL = 0.025
"""The chance that the truth lies beyond one end of an interval."""


@dataclass(frozen=True)
class Estimate:
    """A metric's value and its 95% interval, which is NaN for the mean of a single trial."""

    value: float
    low: float
    high: float
    trials: int
    errors: int | None = None
    count: int | None = None
    """For an error rate: ``value = errors / count``."""

    @property
    def half_width(self) -> float:
        """The longer side of the interval."""
        return max(self.value - self.low, self.high - self.value)


@dataclass(frozen=True)
class ErrorTally:
    """Sums of the error counts of trials. They are integers, so any order gives the same."""

    trials: int
    out_of: int
    burst: int
    errors: int
    squares: int
    worst: int

    @classmethod
    def of(cls, errors: Errors) -> ErrorTally:
        counts = np.asarray(errors.counts, dtype=np.int64)
        out_of, worst = int(errors.out_of), int(counts.max())
        if out_of < 1 or counts.min() < 0 or worst > out_of:
            raise ValueError(f"error counts must lie between 0 and out_of={out_of}")
        burst = min(errors.burst or out_of, out_of)
        return cls(len(counts), out_of, burst, int(counts.sum()), int(counts @ counts), worst)

    def merged(self, other: Tally) -> ErrorTally:
        if not isinstance(other, ErrorTally) or other.out_of != self.out_of:
            raise ValueError("every trial must count errors out of the same number")
        return ErrorTally(
            self.trials + other.trials,
            self.out_of,
            self.burst,
            self.errors + other.errors,
            self.squares + other.squares,
            max(self.worst, other.worst),
        )

    @property
    def mean(self) -> float:
        return self.errors / (self.trials * self.out_of)

    @property
    def standard_error(self) -> float:
        spread = (self.squares * self.trials - self.errors**2) / self.trials**3
        return math.sqrt(spread) / self.out_of

    def estimate(self) -> Estimate:
        """Return the rate, with an interval that allows for a trial worse than any seen.

        Each end is a quantile of the Dirichlet-weighted mean of the trials and one imagined
        trial: faultless for the lower end, bad for the upper. For trials that pass or fail whole
        this is the Clopper-Pearson interval. The bad trial has twice the errors of the worst one
        seen, or more while only a few trials hold all the errors, up to a whole burst with none.
        """
        telling_trials = self.errors**2 / self.squares if self.errors else 0.0
        bad = min(max(2.0 * self.worst, self.burst * 0.6**telling_trials), self.out_of)
        low = min(self._quantile(TAIL, 0.0), self.mean)
        high = max(self._quantile(1 - TAIL, bad), self.mean)
        return Estimate(self.mean, low, high, self.trials, self.errors, self.trials * self.out_of)

    def _quantile(self, level: float, imagined: float) -> float:
        """Use the beta distribution that has the weighted mean's first two moments."""
        n = self.trials + 1
        mean = (self.errors + imagined) / (n * self.out_of)
        variance = ((self.squares + imagined**2) / (n * self.out_of**2) - mean**2) / (n + 1)
        if variance <= 0 or not 0 < mean < 1:
            return mean
        weight = mean * (1 - mean) / variance - 1
        return float(betaincinv(mean * weight, (1 - mean) * weight, level))


@dataclass(frozen=True)
class MeanTally:
    """The mean of one value per trial, and the sums of its deviations squared and cubed."""

    trials: int
    mean: float
    squares: float = 0.0
    cubes: float = 0.0
    exact: bool = False

    @classmethod
    def of(cls, values: NDArray[Any]) -> MeanTally:
        mean = float(np.mean(values, dtype=np.float64))
        if not math.isfinite(mean):
            raise ValueError("a trial's value is NaN or infinite")
        deviations = values.astype(np.float64) - mean
        squares = deviations * deviations
        return cls(len(values), mean, float(squares.sum()), float((squares * deviations).sum()))

    def merged(self, other: Tally) -> MeanTally:
        if not isinstance(other, MeanTally):
            raise ValueError("a metric must be Errors in every batch or in none")
        a, b = self.trials, other.trials
        n, step = a + b, other.mean - self.mean
        squares = self.squares + other.squares + step**2 * a * b / n
        cubes = self.cubes + other.cubes + step**3 * a * b * (a - b) / n**2
        cubes += 3 * step * (a * other.squares - b * self.squares) / n
        exact = self.exact and other.exact and step == 0
        return MeanTally(n, self.mean + step * b / n, squares, cubes, exact)

    @property
    def standard_error(self) -> float:
        return math.sqrt(self.squares / max(self.trials - 1, 1) / self.trials)

    def estimate(self) -> Estimate:
        """Return the mean with Student's interval, lengthened on the side of a skewed tail."""
        n, error = self.trials, self.standard_error
        if n == 1 and not self.exact:
            return Estimate(self.mean, math.nan, math.nan, n)
        if error == 0:
            return Estimate(self.mean, self.mean, self.mean, n)
        t = float(stdtrit(n - 1, 1 - TAIL))
        # The first Cornish-Fisher term of the studentised mean.
        shift = self.cubes / self.squares**1.5 * (2 * t * t + 1) / 6
        low, high = t + max(-shift, 0), t + max(shift, 0)
        return Estimate(self.mean, self.mean - low * error, self.mean + high * error, n)


Tally = ErrorTally | MeanTally


def tally(metric: Metric, outcome: Errors | NDArray[Any] | float, trials: int) -> Tally:
    """Sum up one metric of ``trials`` trials; raise ``ValueError`` if it is malformed."""
    if isinstance(outcome, Errors) != (metric.kind == "errors"):
        raise ValueError(f"{metric.name}: Errors go with metrics of kind 'errors', and only those")
    values = np.asarray(outcome.counts if isinstance(outcome, Errors) else outcome)
    if values.ndim == 0 and not isinstance(outcome, Errors) and np.isfinite(values):
        return MeanTally(trials, float(values), exact=True)
    if values.shape != (trials,):
        raise ValueError(
            f"{metric.name} must have one value for each of {trials} trials, "
            f"not the shape {values.shape}"
        )
    try:
        return ErrorTally.of(outcome) if isinstance(outcome, Errors) else MeanTally.of(values)
    except ValueError as error:
        raise ValueError(f"{metric.name}: {error}") from None
