"""When a point has had enough trials."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gr_relay.schemes.api.simulation import BER, Metric
from gr_relay.sim.tally import ErrorTally, Tally
from gr_relay.support.errors import InputError

LEAST_TRIALS = 50
"""Fewer say too little about their own spread to be called tight."""
RARE = 1e-3
RARE_COUNT = 100_000_000
"""An error rate surely below ``RARE`` is followed for this many bits, unless a cap is given."""
MOST_TRIALS = 10**12

Tallies = Mapping[Metric, Tally]


@dataclass(frozen=True)
class StopRule:
    """With neither ``trials`` nor ``errors``, a point runs until all its intervals are tight."""

    trials: int | None = None
    """Exactly so many, unless ``errors`` or ``floor`` is reached first."""
    errors: int | None = None
    """Of the first error rate. Metrics that come without errors still run until tight."""
    precision: float = BER.precision
    """An error rate's relative half-width when tight. Other metrics' scale with it."""
    max_trials: int | None = None
    """Replaces the scheme's cap, and that on rare errors."""
    floor: float | None = None
    """A curve ends with its first point under this error rate."""

    def __post_init__(self) -> None:
        for name in ("trials", "errors", "max_trials"):
            number = getattr(self, name)
            if number is not None and not (isinstance(number, int) and 1 <= number <= MOST_TRIALS):
                raise InputError(f"{name} must be a whole number from 1 to 1e12, not {number!r}")
        if not 0 < self.precision < 1:
            raise InputError(f"precision must lie between 0 and 1 (0.05 is 5%): {self.precision}")
        if self.floor is not None and not 0 < self.floor < 1:
            raise InputError(f"floor must be an error rate between 0 and 1, not {self.floor}")
        if self.trials and self.max_trials:
            raise InputError("trials fixes the number of trials: leave out max_trials")

    def limit(self, scheme_cap: int) -> int:
        """Return the most trials that a point can have."""
        return self.trials or self.max_trials or scheme_cap

    def reason(self, tallies: Tallies, trials: int, limit: int) -> str | None:
        """Return why to stop after ``trials`` trials, or None to go on."""
        lead = _first_error_rate(tallies)
        if lead and self.errors and lead.errors >= self.errors:
            return "errors"
        if self._seeks_precision(lead) and self._tight(tallies, trials):
            return "tight"
        if trials >= limit:
            return "trials" if self.trials else "cap"
        if lead and self.floor and _surely_below(lead, self.floor):
            return "floor"
        if lead and trials >= self._rare_cap(lead) and _surely_below(lead, RARE):
            return "cap"
        return None

    def forecast(self, tallies: Tallies, trials: int, limit: int) -> float:
        """Guess the final number of trials. It steers the workers, and never the result."""
        lead = _first_error_rate(tallies)
        needed = float(limit)
        if self._seeks_precision(lead):
            shortfall = max(self._shortfall(*item) for item in tallies.items())
            needed = max(trials * shortfall**2, LEAST_TRIALS)
        elif lead and self.errors and lead.errors:
            needed = trials * self.errors / lead.errors
        if lead and lead.mean < RARE:
            needed = min(needed, self._rare_cap(lead))
        return min(needed, limit)

    def _seeks_precision(self, lead: ErrorTally | None) -> bool:
        return not self.trials and not (lead and self.errors)

    def _rare_cap(self, lead: ErrorTally) -> float:
        return math.inf if self.trials or self.max_trials else RARE_COUNT / lead.out_of

    def _tight(self, tallies: Tallies, trials: int) -> bool:
        # The normal approximation is never the wider interval, and costs far less to ask.
        return (
            trials >= LEAST_TRIALS
            and all(self._shortfall(*item) <= 1 for item in tallies.items())
            and all(t.estimate().half_width <= self._allowed(m, t) for m, t in tallies.items())
        )

    def _allowed(self, metric: Metric, tally: Tally) -> float:
        scale = 1.0 if metric.kind == "decibels" else abs(tally.mean)
        return metric.precision * scale * self.precision / BER.precision

    def _shortfall(self, metric: Metric, tally: Tally) -> float:
        """Return the interval's approximate half-width over the one that is allowed."""
        allowed = self._allowed(metric, tally)
        if allowed == 0:
            return math.inf if metric.kind == "errors" or tally.standard_error else 0.0
        return 1.96 * tally.standard_error / allowed


def _first_error_rate(tallies: Tallies) -> ErrorTally | None:
    return next((tally for tally in tallies.values() if isinstance(tally, ErrorTally)), None)


def _surely_below(tally: ErrorTally, rate: float) -> bool:
    return tally.mean < rate and tally.estimate().high < rate
