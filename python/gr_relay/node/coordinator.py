"""The slot clock's logic, free of GNU Radio: decides each slot a turnaround before it is due."""

import math
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gr_relay.node.arrivals import ControlArrivals, Window, WindowArrivals
from gr_relay.node.control_frame import CONTROL_KIND, NOBODY
from gr_relay.node.control_plane import Arrival, ControlPlane
from gr_relay.node.plan import Plan
from gr_relay.node.slot_io import Publish, SlotIo
from gr_relay.node.statistics import SlotStatistics
from gr_relay.node.supervisor import StalledError, Supervisor
from gr_relay.node.timetable import Entry
from gr_relay.node.traffic import Traffic
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.role import Role, Turn
from gr_relay.support.errors import RunError

CHAIN_PATIENCE_SECONDS = 5.0


class Coordinator:
    """Feed ``control`` and ``windows``, and call ``advance`` after each arrival.

    ``due`` is the next decision's time on the node's clock. No burst that is still to be issued
    starts before it, which is the promise that lets a lockstep air go on.
    """

    def __init__(
        self, plan: Plan, role: Role, plane: ControlPlane, traffic: Traffic, publish: Publish
    ) -> None:
        self._plan = plan
        self._spacing = plan.timetable.spacing
        self._role = role
        self._name = role.seat.name
        self._station = plan.network.station(self._name)
        self._plane = plane
        self._traffic = traffic
        self._publish = publish
        self._supervisor = Supervisor(plan, role.seat.frame, plane, traffic)
        listened = [slot for slot in plan.network.slots if self._name in slot.listeners]
        self._last_slot = listened[-1] if listened else None
        self._entries: Iterator[Entry] = iter(())
        self._entry: Entry | None = None
        self._jumps = 0
        self._seen = -1
        self._epoch: int | None = None
        self._leaves_at: int | None = None
        self.io = SlotIo(plan, self._station, plane.timebase, publish)
        self.control = ControlArrivals()
        self.windows = WindowArrivals()
        self.statistics = SlotStatistics()
        self.on_burst: Callable[[int, int, str], None] = lambda sample, length, label: None
        """Is told of each window in which a burst was detected."""
        self.origin: int | None = None
        self.due = 0
        self.stalled: StalledError | None = None

    def start(self, origin: int) -> None:
        """Take the count of the radio's first sample."""
        self.origin = origin
        self.due = origin + self._spacing.turnaround
        if self._plane.is_master:
            self._plane.lead(self.due + self._spacing.head_start)

    @property
    def has_left(self) -> bool:
        """The last burst is out, and the air must have taken the last promise to get this far."""
        return self._leaves_at is not None and self.control.heard_until >= self._leaves_at

    @property
    def seconds_heard(self) -> float:
        """The master's time up to which the node has taken in what it heard."""
        horizon = self.due - self._spacing.turnaround
        return self._plane.timebase.master(horizon) / self._plan.sample_rate

    def advance(self) -> None:
        while self.origin is not None and self._leaves_at is None:
            horizon = self.due - self._spacing.turnaround
            if self.control.heard_until < horizon:
                return
            if self.windows.missing(horizon):
                self._check_chain(horizon)
                return
            self._take_in(horizon)
            self._decide()

    def alarm(self) -> tuple[int, int, int]:
        """Return what `advance` waits for: a time heard, a window, and when to stop waiting."""
        if self._leaves_at is not None:
            return self._leaves_at, 0, self._leaves_at
        horizon = self.due - self._spacing.turnaround
        patience = self._plan.samples(CHAIN_PATIENCE_SECONDS)
        return horizon, self.windows.missing(horizon), horizon + patience + 1

    def _check_chain(self, horizon: int) -> None:
        if self.control.heard_until - horizon > self._plan.samples(CHAIN_PATIENCE_SECONDS):
            raise RunError(
                "a slot went into the receive chain and nothing came out; every block of a chain "
                "must answer each PDU, even a bad one"
            )

    def _take_in(self, horizon: int) -> None:
        for frame in self.control.release(horizon):
            self._hear_control(frame)
        for window in self.windows.release(horizon):
            self._hear_window(window)

    def _hear_control(self, pdu: Pdu) -> None:
        meta, names = pdu.meta, self._plan.network.names
        frame = self._plan.codec.parse(pdu.data.tobytes()) if meta["crc_ok"] else None
        if frame is None or meta["sender"] >= len(names):
            self.io.counters["control_frames_damaged"] += 1
            return
        sender = names[meta["sender"]]
        start = meta["sample"] + meta["arrival"]
        arrival = Arrival(meta["sender"], frame, start, meta["cfo_hz"], meta["snr_db"])
        if sender != self._name and self._plane.hear(arrival, self.due) and frame.report:
            self._role.reported(sender, frame.report)

    def _hear_window(self, window: Window) -> None:
        turn = self._turn(window.entry)
        if window.result is not None:
            if self.statistics.count_heard(turn.slot, window.result.meta):
                self.on_burst(window.start, window.end - window.start, f"{turn.slot} #{turn.round}")
            self._role.heard(turn, window.result)
        if window.entry.slot is self._last_slot:
            self._traffic.round_heard(turn.round)

    def _decide(self) -> None:
        if self._jumps != self._plane.jumps:
            self._replan()
        entry = self._entry
        group = entry.group if entry else 0
        if self._has_news(entry) and self._should_leave(group):
            longest = max(self._plan.timetable.group_samples, self._spacing.turnaround)
            self._leaves_at = self.due + longest
            self.due = self._leaves_at + 2 * self._spacing.turnaround
            return
        if entry is not None:
            self._serve(entry)
        self._entry = next(self._entries, None)
        if self._entry is None:  # no beacon yet
            self.due += self._spacing.turnaround // 2
        else:
            start = math.floor(self._plane.timebase.local(self._entry.start))
            self.due = max(self.due, start - self._spacing.head_start)

    def _replan(self) -> None:
        self._jumps = self._plane.jumps
        earliest = self._plane.timebase.master(self.due + self._spacing.head_start)
        if self._epoch != self._plane.epoch:
            self._epoch = self._plane.epoch
            self.windows.clear()
            self._traffic.join(zlib.crc32(f"{self._name} {self.due}".encode()))
        elif self._entry is not None:  # the same run: no slot may be served twice
            earliest = max(earliest, self._entry.start)
        self._entries = self._plan.timetable.entries(self._name, earliest)
        self._entry = None

    def _has_news(self, entry: Entry | None) -> bool:
        """Flows move on only by control frames, so between those the slots need not ask."""
        seen, self._seen = self._seen, self.control.released
        return entry is None or entry.slot is None or seen != self._seen

    def _should_leave(self, group: int) -> bool:
        self._traffic.exchange(self._plane, group)
        try:
            return self._supervisor.may_leave(self.due, group)
        except StalledError as error:
            self.stalled = error
            return True

    def _serve(self, entry: Entry) -> None:
        earliest = max(self.due, self.control.heard_until)
        if entry.slot is None:
            if not self._plane.yields_slot(entry.group) and self.io.can_send(entry, earliest):
                self._send_control(entry)
            return
        turn = self._turn(entry)
        meta = {"slot": turn.slot, "round": turn.round, "time": turn.time}
        if self._name in entry.slot.senders and self.io.can_send(entry, earliest):
            pdu = self._role.send(turn)
            if pdu is not None:
                self.io.send("data_out", entry, pdu, meta | {"antennas": self._station.tx_antennas})
                self.statistics.sent[turn.slot] += 1
        if self._name in entry.slot.listeners:
            self._listen(entry, turn, meta)

    def _send_control(self, entry: Entry) -> None:
        finished = self._supervisor.finished
        report = self._role.report()
        if len(report) > self._station.report_bytes:
            raise RunError(f"a report of {len(report)} bytes exceeds the station's report_bytes")
        frame = self._plane.compose(entry.group, finished, report)
        header = {
            "kind": CONTROL_KIND,
            "sender": self._plan.network.names.index(self._name),
            "receiver": NOBODY,
            "sequence": entry.group & 0xFFFF,
            "antennas": 1,
        }
        self.io.send("control_out", entry, Pdu.of_bytes(self._plan.codec.pack(frame)), header)
        self.io.counters["control_frames_sent"] += 1
        self._supervisor.announced = finished

    def _listen(self, entry: Entry, turn: Turn, meta: dict[str, Any]) -> None:
        context = self._role.listen(turn)
        request = self.io.window(entry)
        start = request["sample"]
        number = self.windows.expect(
            entry, start, start + request["samples"], awaited=context is not None
        )
        if context is not None:
            meta = {**context, **meta, **request, "window": number}
            self._publish("windows", Pdu(np.empty(0, np.complex64), meta))

    def _turn(self, entry: Entry) -> Turn:
        assert entry.slot is not None
        time, timebase = entry.start / self._plan.sample_rate, self._plane.timebase
        return Turn(entry.slot.name, entry.round, time, timebase.steps - timebase.advance)
