"""Runs a plan's points on workers, and gives them back in order."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from pathlib import Path

from gr_relay.sim.batches import PARTS, Report, Task
from gr_relay.sim.files import ResultFile
from gr_relay.sim.plan import Plan, PlannedPoint
from gr_relay.sim.result import Place, Point, Result
from gr_relay.sim.series import Series
from gr_relay.sim.workers import Workers
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import suggest


@dataclass(frozen=True)
class Progress:
    points_done: int
    points: int
    place: Place
    trials: int
    """So far, at ``place``."""
    seconds_left: float | None


@dataclass
class _OpenPoint:
    planned: PlannedPoint
    series: list[Series]
    saved: Point | None

    @property
    def finished(self) -> bool:
        return all(series.stop for series in self.series)


class Sweep:
    """``result`` grows as points finish, and keeps them if the run is interrupted."""

    def __init__(self, plan: Plan, out: str | Path | None = None) -> None:
        self.result: Result = plan.empty_result()
        self.resumed = 0
        """How many points were taken from ``out``."""
        self._plan = plan
        self._file = None if out is None else ResultFile(out, self.result)
        self._waiting = deque(plan.points)
        self._open: deque[_OpenPoint] = deque()
        self._running: dict[Future[Report], tuple[Series, Task]] = {}
        self._worker_seconds = self._last_point_seconds = 0.0

    def run(self, workers: Workers, show: Callable[[Progress], None] | None = None) -> Result:
        started = time.monotonic()
        while self._waiting or self._open:
            self._hand_out(workers)
            self._collect(workers)
            while self._open and self._open[0].finished:
                self._close(self._open.popleft())
            if show and self._open:
                show(self._progress(time.monotonic() - started))
        self.result.complete = True
        if self._file:
            self._file.finish()
        return self.result

    def _hand_out(self, workers: Workers) -> None:
        capacity = workers.capacity()
        while len(self._running) < capacity:
            series = next((series for series in self._open_series() if series.wants_work), None)
            if series is not None:
                task = series.next_task(workers.task_seconds)
                with workers.explaining_failure():
                    self._running[workers.submit(task)] = series, task
            elif self._waiting and len(self._open) < 2 * capacity:
                self._open_point(self._waiting.popleft())
            else:
                return

    def _open_series(self) -> Iterator[Series]:
        return (series for point in self._open for series in point.series)

    def _open_point(self, planned: PlannedPoint) -> None:
        plan = self._plan
        saved = self._file.find(planned.place) if self._file else None
        tasks = [] if saved else [plan.first_task(planned, part) for part in PARTS]
        series = [Series(task, plan.rule, plan.metrics) for task in tasks]
        self._open.append(_OpenPoint(planned, series, saved))

    def _collect(self, workers: Workers) -> None:
        for future in workers.finished(self._running):
            series, task = self._running.pop(future)
            with workers.explaining_failure():
                report = future.result()
            self._worker_seconds += report.seconds
            series.take(task, report)

    def _close(self, closing: _OpenPoint) -> None:
        point = closing.saved or self._point_of(closing)
        self.resumed += closing.saved is not None
        self._last_point_seconds = sum(series.seconds_spent for series in closing.series)
        self.result.points.append(point)
        if self._file:
            self._file.add(point)
        floor = self._plan.rule.floor
        rates = [e.value for metric, e in point.estimates.items() if metric.kind == "errors"]
        if floor and rates and rates[0] < floor:
            self._end_curve(closing.planned)

    def _point_of(self, closing: _OpenPoint) -> Point:
        offered = [name for series in closing.series for name in series.offered]
        name = self.result.scheme
        if not offered:
            raise InputError(f"the simulation of {name} returns no metric")
        for unknown in sorted(self._plan.metrics.difference(offered)):
            raise InputError(f"{name} has no metric {unknown!r} here; {suggest(unknown, offered)}")
        used = [series for series in closing.series if series.tallies]
        estimates = {m: tally.estimate() for s in used for m, tally in s.tallies.items()}
        stop = "cap" if any(series.stop == "cap" for series in used) else str(used[0].stop)
        theory = {m: value for m, value in closing.planned.theory().items() if m in estimates}
        return Point(closing.planned.place, used[0].trials, stop, estimates, theory)

    def _end_curve(self, last: PlannedPoint) -> None:
        def stays(point: PlannedPoint) -> bool:
            return point.variant is not last.variant or point.snr_db < last.snr_db

        self._waiting = deque(filter(stays, self._waiting))
        self._open = deque(point for point in self._open if stays(point.planned))

    def _progress(self, elapsed: float) -> Progress:
        current, done = self._open[0], len(self.result.points)
        total = done + len(self._open) + len(self._waiting)
        trials = max((series.trials for series in current.series), default=0)
        progress = Progress(done, total, current.planned.place, trials, None)
        if self._worker_seconds == 0:
            return progress
        # Points to come are taken to cost as much as the latest, since errors only get rarer.
        left = sum(series.seconds_left for series in current.series)
        each = max(left + sum(s.seconds_spent for s in current.series), self._last_point_seconds)
        left += each * (total - done - 1)
        return replace(progress, seconds_left=left * elapsed / self._worker_seconds)
