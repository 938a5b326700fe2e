"""What ``Simulation.reproduce`` works with: curves, figures and a paper's claims."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.schemes.api.metrics import Metric

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Curve:
    """Points ``(x, y)``, joined in the order given; a rate region is a curve too.

    Readings interpolate linearly, in the logarithm of ``y`` if the curve is ``logarithmic``.
    They are NaN where the curve does not reach.
    """

    label: str
    x: Values
    y: Values
    low: Values | None = None
    high: Values | None = None
    """With ``low``, the 95% interval of ``y``."""
    theory: Curve | None = None
    style: Literal["simulation", "measurement", "theory"] = "simulation"
    logarithmic: bool = False

    def at(self, x: float) -> float:
        """Return ``y`` at ``x``."""
        y = np.interp(x, self.x, self._levelled(self.y), left=np.nan, right=np.nan)
        return float(10**y if self.logarithmic else y)

    def reaches(self, y: float) -> float:
        """Return the first ``x`` at which the curve passes ``y``."""
        return _first_zero(self.x, self._levelled(self.y) - self._levelled(y))

    def gain_over(self, other: Curve, y: float) -> float:
        """Return how much less ``x`` this curve needs than ``other`` to reach ``y``."""
        return other.reaches(y) - self.reaches(y)

    def crosses(self, other: Curve) -> float:
        """Return the first ``x`` at which the two curves change places."""
        theirs = [other.at(x) for x in self.x]
        return _first_zero(self.x, self._levelled(self.y) - self._levelled(theirs))

    def diversity(self, from_db: float, to_db: float) -> float:
        """Return the decades that ``y`` falls per 10 dB between two SNRs."""
        return float(10 * np.log10(self.at(from_db) / self.at(to_db)) / (to_db - from_db))

    def scaled(self, factor: float) -> Curve:
        """Return the curve in another unit of ``y``."""
        return replace(
            self,
            y=self.y * factor,
            low=None if self.low is None else self.low * factor,
            high=None if self.high is None else self.high * factor,
            theory=None if self.theory is None else self.theory.scaled(factor),
        )

    def _levelled(self, y: ArrayLike) -> Values:
        values = np.asarray(y, dtype=np.float64)
        return np.log10(np.where(values > 0, values, np.nan)) if self.logarithmic else values


def _first_zero(x: Values, y: Values) -> float:
    changes = np.flatnonzero((y[:-1] * y[1:] <= 0) & (y[:-1] != y[1:]))
    if len(changes) == 0:
        return float("nan")
    i = changes[0]
    return float(x[i] + (x[i + 1] - x[i]) * y[i] / (y[i] - y[i + 1]))


@dataclass(frozen=True)
class Figure:
    """One pair of axes. ``y`` is on a log axis if the curves are logarithmic."""

    name: str
    """The stem of its files."""
    title: str
    y_label: str
    curves: Sequence[Curve]
    x_label: str = "SNR (dB)"


@dataclass(frozen=True)
class Claim:
    """A paper's statement beside what the simulator finds."""

    statement: str
    paper: str
    ours: str
    holds: bool
    """Computed from our values, by a criterion that ``statement`` or ``paper`` makes plain."""


class Lab(Protocol):
    """Runs the scheme that is being reproduced."""

    def curve(
        self,
        label: str,
        settings: str,
        metric: Metric,
        snr_db: float | Iterable[float],
        *,
        sweep: tuple[str, Iterable[float]] | None = None,
        trials: int | None = None,
    ) -> Curve:
        """Simulate ``metric`` over ``snr_db``, or at one SNR over ``sweep=(key, values)``.

        ``settings`` is as on the command line: ``"relay=df stages=1"``. Without ``trials`` each
        point runs until it is tight. Curves share their random draws, which steadies differences.
        """

    def value(
        self, settings: str, metric: Metric, snr_db: float, *, trials: int | None = None
    ) -> float:
        """Simulate one point."""
