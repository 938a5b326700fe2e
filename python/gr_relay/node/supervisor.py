"""When a node's work is over: done, or going nowhere."""

import math
from collections.abc import Hashable

from gr_relay.node.control_plane import ControlPlane
from gr_relay.node.plan import Plan
from gr_relay.node.traffic import Traffic
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.support.errors import RunError

LINGER_CYCLES = 24


class StalledError(RunError):
    """The network went nowhere. The node itself is sound, and leaves in good order."""


class Supervisor:
    """All times are samples of the node's own clock, so a lockstep run ends repeatably."""

    def __init__(
        self, plan: Plan, frame: FrameSettings, plane: ControlPlane, traffic: Traffic
    ) -> None:
        self._plan = plan
        self._plane = plane
        self._traffic = traffic
        self._timeout = max(plan.samples(frame.timeout), 2 * plan.gossip_samples)
        self._join_timeout = math.inf
        if frame.join_timeout:
            self._join_timeout = max(plan.samples(frame.join_timeout), 4 * plan.gossip_samples)
        self._progress: Hashable | None = None
        self._changed_at: int | None = None
        self._finished_at: int | None = None
        self.announced = False
        """Whether a control frame has said that this node has finished."""

    @property
    def finished(self) -> bool:
        return self._finished_at is not None

    def may_leave(self, now: int, group: int) -> bool:
        """A finished node stays until its neighbours know too. Raises `StalledError`."""
        if self._finished_at is None and self._traffic.is_finished(self._plane, group):
            self._finished_at = now
        if self._finished_at is None:
            self._check_progress(now, group)
            return False
        if self.announced and not self._plane.unfinished_neighbours:
            return True
        return now - self._finished_at > LINGER_CYCLES * self._plan.timetable.cycle_samples

    def _check_progress(self, now: int, group: int) -> None:
        progress = self._traffic.progress(self._plane, group)
        if self._changed_at is None or progress != self._progress:
            self._progress, self._changed_at = progress, now
        waited = now - self._changed_at
        if waited > (self._join_timeout if progress is None else self._timeout):
            raise StalledError(self._explain(waited, group))

    def _explain(self, waited: int, group: int) -> str:
        span = f"{waited / self._plan.sample_rate:.1f} s of air time"
        if not self._plane.synchronised:
            neighbours = ", ".join(self._plane.silent_nodes(group, waited))
            return f"heard no beacon in {span}; nothing came from {neighbours}"
        if silent := self._plane.silent_nodes(group, waited / 2):
            return f"no progress in {span}; nothing came from {', '.join(silent)}"
        return f"no progress in {span}; control frames arrive, but data frames do not"
