"""Turns a table of reference values into seeded tests: quick ones, and full-size ones.

    test_reference = reference_test("one-way", trials=20_000, table='''
        relay=df               | 15 | ber     | 2.974e-2 | 6%
        timing_offset=4        | 20 | sndr_db | 17.06    | 0.3 | 2000
    ''')

The columns are settings, SNR in dB, metric, value, tolerance (in percent, or in the metric's
unit) and, if it differs, the number of trials.
"""

from dataclasses import dataclass

import pytest

from gr_relay import simulate
from gr_relay.sim.lab import settings_from

LOOSEST = 0.4
"""A quick run whose interval is wider than this share of the value proves too little."""


@dataclass(frozen=True)
class Row:
    settings: str
    snr_db: float
    metric: str
    value: float
    tolerance: float
    trials: int

    @classmethod
    def parse(cls, line, trials):
        settings, snr_db, metric, value, tolerance, *own = (c.strip() for c in line.split("|"))
        scale = abs(float(value)) / 100 if tolerance.endswith("%") else 1
        allowed = float(tolerance.rstrip("%")) * scale
        return cls(settings, float(snr_db), metric, float(value), allowed, int([*own, trials][0]))


def estimate(scheme, settings, snr_db, metric, trials, seed=1):
    """Return one point's value, low, high and half_width; `settings` is "key=value key=value"."""
    values = settings_from(settings)
    result = simulate(scheme, snr_db, values, metrics=metric, trials=trials, seed=seed, workers=1)
    (found,) = result.points[0].estimates.values()
    return found


def reference_test(scheme, table, trials, quick_share=0.1):
    """Return a test function, to be bound to a name that starts with ``test_``.

    At full size a value must lie within the tolerance. On `quick_share` of the trials, the width
    of its own interval is allowed on top.
    """
    rows = [Row.parse(line, trials) for line in table.splitlines() if line.strip()]
    sizes = [pytest.param(False, id="quick")]
    sizes += [pytest.param(True, id="full", marks=pytest.mark.acceptance)]

    @pytest.mark.parametrize("full", sizes)
    @pytest.mark.parametrize("row", rows, ids=lambda r: f"{r.settings or 'defaults'}:{r.metric}")
    def test(row, full):
        count = row.trials if full else max(2, round(row.trials * quick_share))
        found = estimate(scheme, row.settings, row.snr_db, row.metric, count)
        slack = 0 if full else found.half_width
        assert slack <= LOOSEST * abs(row.value), "too few trials to tell: raise quick_share"
        assert found.value == pytest.approx(row.value, abs=row.tolerance + slack)

    return test
