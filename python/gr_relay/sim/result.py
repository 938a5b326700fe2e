"""The outcome of a sweep, simulated or measured."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from gr_relay.schemes.api.simulation import Errors, Metric
from gr_relay.sim.tally import Estimate, tally

if TYPE_CHECKING:
    from gr_relay.scenario import Scenario

FORMAT = "gr-relay result"
FORMAT_VERSION = 1

Place = Mapping[str, Any]
"""Where a point lies: ``snr_db``, and the value of each swept setting."""


@dataclass(frozen=True)
class Point:
    place: Place
    trials: int
    stop: str
    """Why it ended: tight, errors, trials, floor or cap."""
    estimates: Mapping[Metric, Estimate]
    theory: Mapping[Metric, float] = field(default_factory=dict)
    extra: Mapping[str, Any] = field(default_factory=dict)
    """Further columns, such as a radio's gain."""

    @classmethod
    def from_errors(
        cls,
        place: Place,
        errors: Mapping[Metric, Errors],
        theory: Mapping[Metric, float] | None = None,
        extra: Mapping[str, Any] | None = None,
    ) -> Point:
        """Make a point from error counts, one per trial or packet."""
        trials = len(next(iter(errors.values())).counts)
        estimates = {m: tally(m, counts, trials).estimate() for m, counts in errors.items()}
        return cls(place, trials, "trials", estimates, theory or {}, extra or {})

    def to_row(self) -> dict[str, Any]:
        row = {**self.place, "trials": self.trials}
        for metric, estimate in self.estimates.items():
            columns = {"": estimate.value, "_low": estimate.low, "_high": estimate.high}
            if metric.kind == "errors":
                row |= _prefixed(metric, columns)
                row |= _prefixed(metric, {"_errors": estimate.errors, "_count": estimate.count})
            else:
                row |= _prefixed(metric, columns | {"_trials": estimate.trials})
            if metric in self.theory:
                row |= _prefixed(metric, {"_theory": float(self.theory[metric])})
        return {**row, "stop": self.stop, **self.extra}

    @classmethod
    def from_row(cls, row: Mapping[str, Any], swept: list[str], metrics: list[Metric]) -> Point:
        rest = dict(row)
        place = {"snr_db": float(rest.pop("snr_db"))} | {key: rest.pop(key) for key in swept}
        trials, stop = int(rest.pop("trials")), str(rest.pop("stop"))
        estimates, theory = {}, {}
        for metric in metrics:
            name = metric.name
            if name not in rest:
                continue
            value, low, high = (_number(rest.pop(name + e, None)) for e in ("", "_low", "_high"))
            counts = rest.pop(f"{name}_errors", None), rest.pop(f"{name}_count", None)
            own_trials = int(rest.pop(f"{name}_trials", trials))
            estimates[metric] = Estimate(value, low, high, own_trials, *counts)
            if f"{name}_theory" in rest:
                theory[metric] = _number(rest.pop(f"{name}_theory"))
        return cls(place, trials, stop, estimates, theory, rest)


def _prefixed(metric: Metric, columns: Mapping[str, float | None]) -> dict[str, float | None]:
    return {
        metric.name + suffix: value if value is not None and math.isfinite(value) else None
        for suffix, value in columns.items()
    }


def _number(value: Any) -> float:
    return math.nan if value is None else float(value)


@dataclass
class Result:
    """Points and how they came about. ``result["ber_high"]`` is a column, as an array."""

    kind: Literal["simulation", "measurement"]
    scheme: str
    settings: dict[str, Any]
    seed: int
    snr_definition: str
    method: dict[str, Any]
    """All else that decides the numbers, such as the rule for stopping."""
    swept: list[str] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    complete: bool = False

    @classmethod
    def begin(
        cls,
        kind: Literal["simulation", "measurement"],
        scenario: Scenario,
        snr_definition: str,
        method: Mapping[str, Any],
    ) -> Result:
        """Return a result without points. ``method`` must be fit for JSON."""
        name, settings = scenario.scheme.name, scenario.settings.to_dict()
        return cls(kind, name, settings, scenario.seed, snr_definition, dict(method))

    @property
    def metrics(self) -> list[Metric]:
        return list(dict.fromkeys(metric for point in self.points for metric in point.estimates))

    def __getitem__(self, column: str) -> NDArray[Any]:
        values = [point.to_row().get(column) for point in self.points]
        if values and not any(column in point.to_row() for point in self.points):
            raise KeyError(f"no column {column!r}; there are {', '.join(self.columns())}")
        return np.array([math.nan if value is None else value for value in values])

    def columns(self) -> list[str]:
        return list(dict.fromkeys(key for point in self.points for key in point.to_row()))

    def find(self, place: Place) -> Point | None:
        return next((point for point in self.points if point.place == place), None)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "scheme": self.scheme,
            "settings": self.settings,
            "seed": self.seed,
            "snr_definition": self.snr_definition,
            "method": self.method,
            "swept": self.swept,
            "metrics": [asdict(metric) for metric in self.metrics],
            "complete": self.complete,
            "points": [point.to_row() for point in self.points],
        }

    @classmethod
    def from_dict(cls, record: Any) -> Result:
        """Raise ``ValueError`` with the cause if ``record`` is not what ``to_dict`` returns."""
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise ValueError("it is not a result of gr-relay simulate or measure")
        if record.get("format_version") != FORMAT_VERSION:
            raise ValueError(
                f"it has format version {record.get('format_version')}, "
                f"and this gr-relay reads version {FORMAT_VERSION}"
            )
        try:
            swept = [str(key) for key in record["swept"]]
            metrics = [Metric(**metric) for metric in record["metrics"]]
            return cls(
                "measurement" if record["kind"] == "measurement" else "simulation",
                str(record["scheme"]),
                dict(record["settings"]),
                int(record["seed"]),
                str(record["snr_definition"]),
                dict(record["method"]),
                swept,
                [Point.from_row(row, swept, metrics) for row in record["points"]],
                bool(record["complete"]),
            )
        except KeyError as error:
            raise ValueError(f"it is damaged: {error} is missing") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"it is damaged: {error}") from None
