"""Results as curves: one for each setting that is not on the x axis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from gr_relay.schemes.api.figures import Curve, Figure
from gr_relay.schemes.api.simulation import Metric
from gr_relay.sim.result import Point, Result
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.key_reference import as_typed
from gr_relay.support.spelling import choose

_LONGEST_LABEL = 70


def curve_of(
    label: str, points: Sequence[Point], metric: Metric, x: str, measured: bool = False
) -> Curve:
    """Return ``metric`` over the column ``x``, with its theory where the points have one."""
    points = sorted(points, key=lambda point: point.place[x])
    xs = np.array([point.place[x] for point in points], dtype=np.float64)
    estimates = [point.estimates[metric] for point in points]
    y, low, high = np.array([(e.value, e.low, e.high) for e in estimates]).T
    theory = np.array([point.theory.get(metric, np.nan) for point in points])
    return Curve(
        label,
        xs,
        y,
        low,
        high,
        _smooth(Curve(label, xs, theory, style="theory", logarithmic=metric.logarithmic)),
        "measurement" if measured else "simulation",
        metric.logarithmic,
    )


def _smooth(theory: Curve) -> Curve | None:
    """Fill in between the points, so that a result file is drawn without running its scheme."""
    known = np.isfinite(theory.y) & ((theory.y > 0) | (not theory.logarithmic))
    x, first = np.unique(theory.x[known], return_index=True)
    y = theory.y[known][first]
    if len(x) > 2:
        through = PchipInterpolator(x, np.log10(y) if theory.logarithmic else y)
        x = np.union1d(x, np.linspace(x[0], x[-1], 200))
        y = 10 ** through(x) if theory.logarithmic else through(x)
    if len(x) == 0:
        return None
    return Curve(theory.label, x, y, style="theory", logarithmic=theory.logarithmic)


def figure_of(
    results: Sequence[Result],
    metric: str | None = None,
    x: str | None = None,
    labels: Sequence[str] = (),
    title: str | None = None,
) -> Figure:
    """Put results into one figure. By default a label says only what sets its curve apart."""
    with as_input_error():
        shared, axis = _choose_metric(results, metric), _choose_axis(results, x)
    groups = [group for result in results for group in _split(result, shared.name, axis)]
    if labels and len(labels) != len(groups):
        raise InputError(f"there are {len(groups)} curves, but {len(labels)} labels")
    labels = labels or _labels([facts for facts, _, _ in groups])
    curves = [
        curve_of(label, points, own_metric, axis, facts["kind"] == "measurement")
        for label, (facts, points, own_metric) in zip(labels, groups, strict=True)
    ]
    if title is None:
        title = ", ".join(dict.fromkeys(result.scheme for result in results))
    return Figure(
        shared.name, title, shared.label, curves, "SNR (dB)" if axis == "snr_db" else axis
    )


def _choose_metric(results: Sequence[Result], typed: str | None) -> Metric:
    names = [{metric.name for metric in result.metrics} for result in results]
    shared = {m.name: m for m in results[0].metrics if all(m.name in own for own in names)}
    if not shared:
        raise InputError("these results have no metric in common, or one has no points")
    return shared[choose(typed, shared, "metric")] if typed else next(iter(shared.values()))


def _choose_axis(results: Sequence[Result], typed: str | None) -> str:
    places = [point.place for result in results for point in result.points]
    numeric = [
        key for key in places[0] if all(type(place.get(key)) in (int, float) for place in places)
    ]
    if typed:
        return choose(typed, numeric, "x axis")
    return max(numeric, key=lambda key: len({place[key] for place in places}))


def _split(
    result: Result, metric_name: str, axis: str
) -> list[tuple[dict[str, Any], list[Point], Metric]]:
    metric = next(metric for metric in result.metrics if metric.name == metric_name)
    common = {"kind": result.kind, "scheme": result.scheme, **result.settings}
    groups: dict[str, tuple[dict[str, Any], list[Point], Metric]] = {}
    for point in result.points:
        if metric in point.estimates:
            facts = common | {key: value for key, value in point.place.items() if key != axis}
            groups.setdefault(repr(facts), (facts, [], metric))[1].append(point)
    return list(groups.values())


def _labels(curves: Sequence[Mapping[str, Any]]) -> list[str]:
    keys = dict.fromkeys(key for facts in curves for key in facts)
    labels = []
    for facts in curves:
        words = [
            str(value) if key in ("kind", "scheme") else f"{key}={as_typed(value)}"
            for key, value in ((key, facts[key]) for key in keys if key in facts)
            if any(other.get(key, value) != value for other in curves)
        ]
        label = ", ".join(words) or facts["kind"]
        labels.append(label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…")
    return labels
