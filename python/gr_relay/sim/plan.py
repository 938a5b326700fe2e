"""The points of a sweep, each checked before any runs."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from gr_relay.scenario import Scenario
from gr_relay.scenario.sweeps import MAX_SNR_DB
from gr_relay.schemes.api.simulation import Metric, Simulation
from gr_relay.sim.batches import Part, Task, blaming_scheme, code_digest, keep_at_hand
from gr_relay.sim.result import Place, Result
from gr_relay.sim.stopping import StopRule
from gr_relay.support import paths
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import suggest

MOST_POINTS = 10_000


@dataclass(frozen=True)
class Variant:
    """The scenario with one value of each swept setting: the points of one curve share it."""

    values: Mapping[str, Any]
    scenario_json: str
    simulation: Simulation
    code: str
    token: str

    @classmethod
    def of(cls, base: Scenario, changes: Mapping[str, Any]) -> Variant:
        scenario = base.with_values(changes)
        with blaming_scheme("at its start"):
            simulation = scenario.scheme.simulation(scenario.settings)
        if min(simulation.batch_size, simulation.max_trials) < 1:
            raise InputError(f"{base.scheme.name}: batch_size and max_trials must be 1 or more")
        settings = scenario.settings.to_dict()
        values = {key: settings[key] for key in changes}
        code, token = code_digest(simulation), keep_at_hand(simulation)
        return cls(values, json.dumps(scenario.to_dict()), simulation, code, token)


@dataclass(frozen=True)
class PlannedPoint:
    variant: Variant
    snr_db: float

    @property
    def place(self) -> Place:
        return {"snr_db": self.snr_db, **self.variant.values}

    def theory(self) -> Mapping[Metric, float]:
        with blaming_scheme(f"in its theory at {self.snr_db:g} dB"):
            return {m: float(v) for m, v in self.variant.simulation.theory(self.snr_db).items()}


class Plan:
    """Every combination of the swept values at every SNR, curve by curve."""

    def __init__(
        self,
        scenario: Scenario,
        snr_db: Iterable[float],
        sweep: Mapping[str, Iterable[Any]] | None = None,
        rule: StopRule | None = None,
        metrics: Iterable[str] = (),
    ) -> None:
        self.scenario = scenario
        self.rule = rule or StopRule()
        self.metrics = frozenset(name.lower() for name in metrics)
        """Empty for all."""
        snrs = list(dict.fromkeys(float(snr) + 0.0 for snr in snr_db))
        if not all(abs(snr) <= MAX_SNR_DB for snr in snrs):
            raise InputError(f"snr_db must lie between -{MAX_SNR_DB:g} and {MAX_SNR_DB:g} dB")
        axes = {self._setting(key): list(values) for key, values in (sweep or {}).items()}
        if len(axes) < len(sweep or {}):
            raise InputError("a setting is swept twice; list all its values at once")
        count = len(snrs) * math.prod(len(values) for values in axes.values())
        if not 1 <= count <= MOST_POINTS:
            raise InputError(f"a sweep must have from 1 to {MOST_POINTS} points, not {count}")
        combinations = itertools.product(*axes.values())
        variants = (Variant.of(scenario, dict(zip(axes, c, strict=True))) for c in combinations)
        distinct = {json.dumps(variant.values): variant for variant in variants}
        self.points = [PlannedPoint(v, snr) for v in distinct.values() for snr in snrs]

    def warnings(self) -> list[str]:
        found = (text for point in self.points for text in point.variant.simulation.warnings())
        return list(dict.fromkeys(found))

    def empty_result(self) -> Result:
        first = self.points[0].variant
        method = asdict(self.rule) | {"metrics": sorted(self.metrics)}
        method |= {"version": paths.version(), "code": first.code}
        result = Result.begin("simulation", self.scenario, first.simulation.snr_definition, method)
        result.swept = list(first.values)
        result.settings = {k: v for k, v in result.settings.items() if k not in first.values}
        return result

    def first_task(self, point: PlannedPoint, part: Part) -> Task:
        variant = point.variant
        return Task(
            scenario=variant.scenario_json,
            code=variant.code,
            token=variant.token,
            seed=self.scenario.seed,
            snr_db=point.snr_db,
            part=part,
            batches=range(1),
            batch_size=variant.simulation.batch_size,
            limit=self.rule.limit(variant.simulation.max_trials),
        )

    def _setting(self, typed: str) -> str:
        settings = self.scenario.settings
        key = settings.find_key(typed.removeprefix("settings."))
        if key is None:
            raise InputError(
                f"cannot sweep {typed!r}, which is no setting of {self.scenario.scheme.name}; "
                f"{suggest(typed, settings.key_names())}"
            )
        return key
