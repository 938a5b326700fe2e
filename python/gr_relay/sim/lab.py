"""The simulator as a scheme's ``reproduce`` sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from gr_relay.scenario import Scenario
from gr_relay.schemes.api.figures import Curve
from gr_relay.schemes.api.simulation import Metric
from gr_relay.sim.curves import curve_of
from gr_relay.sim.plan import Plan
from gr_relay.sim.stopping import StopRule
from gr_relay.sim.sweep import Progress, Sweep
from gr_relay.sim.workers import Workers


def settings_from(text: str) -> dict[str, str]:
    """Read ``"relay=df stages=1"``. A later value of a key replaces an earlier one."""
    return dict(word.split("=", 1) for word in text.split())


class SweepLab:
    """Implements ``Lab``. A curve that is asked for twice is simulated once."""

    def __init__(
        self,
        scenario: Scenario,
        workers: Workers,
        trials: int | None = None,
        show: Callable[[Progress], None] | None = None,
    ) -> None:
        """``trials`` replaces the scheme's own choices, for a quick look or a long one."""
        self._scenario, self._workers, self._trials, self._show = scenario, workers, trials, show
        self._curves: dict[str, Curve] = {}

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
        scenario = self._scenario.with_values(settings_from(settings))
        snrs = list(snr_db) if isinstance(snr_db, Iterable) else [snr_db]
        axes = {sweep[0]: np.array(list(sweep[1])).tolist()} if sweep else {}
        key = repr((scenario.settings, metric, snrs, axes, trials))
        if key not in self._curves:
            plan = Plan(scenario, snrs, axes, StopRule(self._trials or trials), [metric.name])
            result = Sweep(plan).run(self._workers, self._show)
            x = result.swept[0] if sweep else "snr_db"
            self._curves[key] = curve_of(label, result.points, metric, x)
        return replace(self._curves[key], label=label)

    def value(
        self, settings: str, metric: Metric, snr_db: float, *, trials: int | None = None
    ) -> float:
        return float(self.curve("", settings, metric, snr_db, trials=trials).y[0])
