"""What a node learns from control frames and says in its own."""

import math
import random
import zlib
from collections import Counter
from dataclasses import dataclass, field

from gr_relay.node.control_frame import NEVER, NO_ROUND, NOBODY, Ack, ControlFrame, PeerNews
from gr_relay.node.plan import Plan
from gr_relay.node.timebase import Timebase, Tracker
from gr_relay.support.errors import RunError

PARENT_PATIENCE_CYCLES = 4
STEP_SAMPLES = 32
"""A change of timing beyond this is no fade but a step, and is followed at once."""
GRAINS_PER_SECOND = 20
"""Shared clocks agree up to whole seconds. The master starts on such a part of a second, so a
beacon's distance from the nearest one is the radios' delay."""


@dataclass(frozen=True)
class Arrival:
    """A control frame as it was heard."""

    sender: int
    frame: ControlFrame
    sample: float
    """The local sample count of the burst's start."""
    cfo_hz: float
    snr_db: float


@dataclass
class _Child:
    advance: float = 0.0
    tracker: Tracker = field(default_factory=Tracker)


class ControlPlane:
    """Keeps the timebase on the master's, and spreads what the nodes know of each other.

    A node follows its neighbour nearest the master. It turns to another only for one that is
    nearer, or whose news of the master is fresher than its own: so the parents form no loop.
    """

    def __init__(self, plan: Plan, name: str, timebase: Timebase, shared_clock: bool) -> None:
        self._plan = plan
        self._names = plan.network.names
        self._index = self._names.index(name)
        self._shared_clock = shared_clock
        self._grain = plan.sample_rate / GRAINS_PER_SECOND
        self._retired_epochs: set[int] = set()
        self.is_master = name == plan.network.master
        self.timebase = timebase
        self.epoch: int | None = None
        self.jumps = 0
        """Counts the times that the timebase was set anew, which voids all planned slots."""
        self.frames_heard: Counter[str] = Counter()
        self._forget()

    def _forget(self) -> None:
        self.acks = [Ack()] * len(self._plan.network.flows)
        self.first_round = NO_ROUND
        self.parent = NOBODY
        self.unfinished_neighbours: set[int] = set()
        self._hops = 0
        self._beacon_group = 0
        self._last_seen: dict[int, int] = {}
        self._children: dict[int, _Child] = {}

    @property
    def synchronised(self) -> bool:
        return self.epoch is not None

    def lead(self, earliest: int) -> None:
        """Start the master's time at local sample ``earliest`` or soon after."""
        if self._shared_clock:
            earliest = round(earliest + -earliest % self._grain)
        self.timebase.set(0, earliest)
        self.epoch = zlib.crc32(str(earliest).encode()) & 0xFFFF
        self.jumps += 1

    def silent_nodes(self, group: int, samples: float) -> list[str]:
        """The other nodes of which there was no news in the ``samples`` before ``group``."""
        oldest = group - samples / self._plan.timetable.group_samples
        return [
            name
            for index, name in enumerate(self._names)
            if index != self._index and self._last_seen.get(index, -math.inf) < oldest
        ]

    @property
    def unheard_nodes(self) -> list[str]:
        """The other nodes of which there has never been news."""
        heard = {self._index, *list(self._last_seen)}
        return [name for index, name in enumerate(self._names) if index not in heard]

    @property
    def all_present(self) -> bool:
        return not self.unheard_nodes

    def hear(self, arrival: Arrival, now: int) -> bool:
        """Take a control frame. Return whether it belongs to this run."""
        frame = arrival.frame
        if frame.epoch != self.epoch:
            if self.is_master or frame.epoch in self._retired_epochs:
                return False
            self._join(arrival)
        self.frames_heard[self._names[arrival.sender]] += 1
        if not self.is_master and self._should_follow(arrival):
            self._follow(arrival, now)
        if self._shared_clock:
            self.timebase.calibrate(self._sent_at(frame), arrival.sample)
        elif frame.parent == self._index:
            self._time_child(arrival)
        self._merge(arrival)
        return True

    def yields_slot(self, group: int) -> bool:
        """A node that has lost the master leaves out half its control frames, at random.

        A restarted master has the same cycle, so its beacon could else meet one of them for ever.
        """
        lost = group - self._beacon_group > 2 * PARENT_PATIENCE_CYCLES * len(self._names)
        return lost and not self.is_master and random.Random(group).random() < 0.5

    def compose(self, group: int, finished: bool, report: bytes) -> ControlFrame:
        assert self.epoch is not None
        self._last_seen[self._index] = group
        peers = tuple(
            PeerNews(
                min(max(group - self._last_seen.get(index, -NEVER), 0), NEVER),
                self._children[index].advance if index in self._children else math.nan,
            )
            for index in range(len(self._names))
        )
        return ControlFrame(
            epoch=self.epoch,
            group=group,
            beacon_group=group if self.is_master else self._beacon_group,
            hops=self._hops,
            parent=self.parent,
            finished=finished,
            advance=self.timebase.advance,
            first_round=self.first_round,
            peers=peers,
            acks=tuple(self.acks),
            report=report,
        )

    def _sent_at(self, frame: ControlFrame) -> int:
        table = self._plan.timetable
        return table.control_start(frame.group) + table.spacing.lead

    def _join(self, arrival: Arrival) -> None:
        if self.epoch is not None:
            self._retired_epochs.add(self.epoch)
        self._forget()
        self.epoch = arrival.frame.epoch
        self._jump_to(arrival)

    def _jump_to(self, arrival: Arrival) -> None:
        sent_at = self._sent_at(arrival.frame)
        offset = arrival.sample - sent_at
        if self._shared_clock:
            delay = math.remainder(offset, self._grain)
            if abs(delay) > self._plan.timetable.spacing.max_advance:
                raise RunError(
                    f"{self._names[arrival.sender]} is heard {delay:+.0f} samples off the shared "
                    "clock. Check the PPS and 10 MHz cables, or set radio.sync=beacon."
                )
            offset = round(offset - delay)
        self.timebase.set(sent_at, sent_at + offset)
        self.jumps += 1

    def _should_follow(self, arrival: Arrival) -> bool:
        frame = arrival.frame
        if self.parent in (NOBODY, arrival.sender):
            return True
        fresher_by = frame.beacon_group - self._beacon_group
        if frame.hops + 1 < self._hops:
            return fresher_by >= 0
        return fresher_by > PARENT_PATIENCE_CYCLES * len(self._names)

    def _follow(self, arrival: Arrival, now: int) -> None:
        frame, spacing = arrival.frame, self._plan.timetable.spacing
        self.parent = arrival.sender
        self._hops = min(frame.hops + 1, NOBODY)
        self._beacon_group = frame.beacon_group
        if self._shared_clock:
            return
        sent_at = self._sent_at(frame)
        if abs(arrival.sample - self.timebase.local(sent_at)) > STEP_SAMPLES:
            self._jump_to(arrival)
        self.timebase.follow(sent_at, arrival.sample, arrival.cfo_hz, arrival.snr_db, now)
        advance = frame.peers[self._index].advance
        if abs(advance) <= spacing.max_advance:  # false for NaN, which stands for no advice
            self.timebase.advance = advance

    def _time_child(self, arrival: Arrival) -> None:
        """The advice is absolute, so the cycles that it takes to arrive cannot make it swing."""
        lateness = arrival.sample - self.timebase.local(self._sent_at(arrival.frame))
        wanted = arrival.frame.advance + lateness
        if abs(wanted) <= self._plan.timetable.spacing.max_advance:
            child = self._children.get(arrival.sender)
            if child is None or abs(wanted - child.advance) > STEP_SAMPLES:
                child = self._children[arrival.sender] = _Child()
            child.advance += child.tracker.gain(arrival.snr_db) * (wanted - child.advance)

    def _merge(self, arrival: Arrival) -> None:
        frame = arrival.frame
        for index, peer in enumerate(frame.peers):
            if peer.age != NEVER:
                self._last_seen[index] = max(self._last_seen.get(index, 0), frame.group - peer.age)
        self.acks = [
            theirs if (theirs.stamp, theirs.state) > (ours.stamp, ours.state) else ours
            for ours, theirs in zip(self.acks, frame.acks, strict=True)
        ]
        self.first_round = min(self.first_round, frame.first_round)
        if frame.finished:
            self.unfinished_neighbours.discard(arrival.sender)
        else:
            self.unfinished_neighbours.add(arrival.sender)
