"""One point's batches: handed out ahead of need, and counted strictly in order."""

from __future__ import annotations

import math
from dataclasses import replace

from gr_relay.schemes.api.simulation import Metric
from gr_relay.sim.batches import Report, Task, blaming_scheme
from gr_relay.sim.stopping import StopRule
from gr_relay.sim.tally import Tally
from gr_relay.support.errors import RunError


class Series:
    """The batches of one part (``run`` or ``analyse``) of one point.

    The rule is asked after each batch in turn, and batches beyond its stop are thrown away.
    So the tallies cannot depend on who ran what, or when.
    """

    def __init__(self, first: Task, rule: StopRule, wanted: frozenset[str]) -> None:
        self.tallies: dict[Metric, Tally] = {}
        self.offered: list[str] = []
        """The names of all its metrics, wanted or not."""
        self.trials = 0
        self.stop: str | None = None
        self._task, self._rule, self._wanted = first, rule, wanted
        self._issued = self._counted = 0
        self._expected = 1
        self._early: dict[int, dict[Metric, Tally]] = {}
        self._batch_seconds = 0.0

    @property
    def wants_work(self) -> bool:
        return self.stop is None and self._issued < self._expected

    @property
    def seconds_spent(self) -> float:
        return self._counted * self._batch_seconds

    @property
    def seconds_left(self) -> float:
        """A worker's time, as far as it can be foreseen."""
        return 0.0 if self.stop else (self._expected - self._counted) * self._batch_seconds

    def next_task(self, seconds: float) -> Task:
        """Hand out the next batches: about ``seconds`` of work, if so much is still expected."""
        fitting = int(seconds / self._batch_seconds) if self._batch_seconds else 1
        # Early forecasts are rough, so never leap far beyond what has been counted.
        count = max(1, min(fitting, self._expected - self._issued, 2 * self._counted))
        self._issued += count
        return replace(self._task, batches=range(self._issued - count, self._issued))

    def take(self, task: Task, report: Report) -> None:
        self._batch_seconds = report.seconds / len(task.batches)
        self._early.update(zip(task.batches, report.batches, strict=True))
        while self.stop is None and self._counted in self._early:
            self._count(self._early.pop(self._counted))
        if self.stop is None and self._counted:
            trials = self._rule.forecast(self.tallies, self.trials, task.limit)
            self._expected = max(math.ceil(trials / task.batch_size), self._counted + 1)

    def _count(self, batch: dict[Metric, Tally]) -> None:
        names = [metric.name for metric in batch]
        if self._counted == 0:
            self.offered = names
            self.tallies = {
                m: t for m, t in batch.items() if not self._wanted or m.name in self._wanted
            }
        elif names != self.offered:
            raise RunError(f"a scheme's batches must agree in metrics: {self.offered}, {names}")
        else:
            with blaming_scheme(f"at {self._task.snr_db:g} dB"):
                self.tallies = {m: t.merged(batch[m]) for m, t in self.tallies.items()}
        self._counted += 1
        self.trials = min(self._counted * self._task.batch_size, self._task.limit)
        if not self.tallies:
            self.stop = "unwanted"
        else:
            self.stop = self._rule.reason(self.tallies, self.trials, self._task.limit)
