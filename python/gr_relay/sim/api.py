"""The simulator, for scripts and notebooks."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_relay.scenario import Scenario, load_scenario
from gr_relay.schemes import Scheme
from gr_relay.sim.plan import Plan
from gr_relay.sim.result import Result
from gr_relay.sim.stopping import StopRule
from gr_relay.sim.sweep import Sweep
from gr_relay.sim.workers import open_workers


def simulate(
    scenario: Scenario | Scheme | str | Path,
    snr_db: ArrayLike,
    settings: Mapping[str, Any] | None = None,
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    metrics: Iterable[str] = (),
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    **stop: Any,
) -> Result:
    """Run a sweep as ``gr-relay simulate`` does, and get the same numbers.

    ``scenario`` is a scheme or its name, a file or a ``Scenario``, and ``settings`` changes it.
    ``stop`` takes the fields of ``StopRule``: trials, errors, precision, max_trials, floor.

    >>> result = simulate("one-way", range(0, 21, 5), {"relay": "df"})
    >>> result["snr_db"], result["ber"], result["ber_low"], result["ber_high"]
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, on_air=False)
    changes = {key: _plain(value) for key, value in (settings or {}).items()}
    scenario = scenario.with_values(changes if seed is None else changes | {"seed": _plain(seed)})
    axes = {key: [_plain(value) for value in values] for key, values in (sweep or {}).items()}
    rule = StopRule(**{key: _plain(value) for key, value in stop.items()})
    names = [metrics] if isinstance(metrics, str) else metrics
    plan = Plan(scenario, np.ravel(snr_db), axes, rule, names)
    for warning in plan.warnings():
        warnings.warn(warning, stacklevel=2)
    run = Sweep(plan, out)
    with open_workers(workers, scheduler) as pool:
        return run.run(pool)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
