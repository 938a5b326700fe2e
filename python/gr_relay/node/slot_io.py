"""Turns a timetable's entries into timed bursts and windows on the node's own clock."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from gr_relay.node.plan import Plan
from gr_relay.node.timebase import Timebase
from gr_relay.node.timetable import Entry
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Station

Publish = Callable[[str, Pdu], None]
"""Sends a PDU out of the slot clock's port of that name."""


class SlotIo:
    def __init__(self, plan: Plan, station: Station, timebase: Timebase, publish: Publish) -> None:
        self._spacing = plan.timetable.spacing
        self._aligned = plan.network.aligned
        self._station = station
        self._timebase = timebase
        self._publish = publish
        self.bursts = 0
        self.counters: Counter[str] = Counter()

    def can_send(self, entry: Entry, earliest: int) -> bool:
        """False if the host has fallen behind, or the clock was pulled back past a promise."""
        in_time = self._burst_start(entry) - self._spacing.pad_front - 1 >= earliest
        if not in_time:
            self.counters["slots_missed"] += 1
        return in_time

    def send(self, port: str, entry: Entry, pdu: Pdu, meta: Mapping[str, Any]) -> None:
        sample, fraction = self._split(self._burst_start(entry))
        timing = self._timebase.tx_correction(sample) | {"sample": sample, "delay": fraction}
        self._publish(port, pdu.replace(pdu.data, **meta, **timing, burst=self.bursts))
        self.bursts += 1

    def window(self, entry: Entry) -> dict[str, Any]:
        """Return the request for a slot's samples."""
        assert entry.slot is not None
        start = self._timebase.local(entry.start) + self._timebase.listen_delay
        sample, fraction = self._split(start)
        return self._timebase.rx_correction(sample) | {
            "sample": sample,
            "delay": -fraction,
            "samples": entry.slot.samples + 2 * self._spacing.lead,
            "lead": self._spacing.lead,
            "antennas": self._station.rx_antennas,
        }

    def _burst_start(self, entry: Entry) -> float:
        return self._timebase.local(entry.start + self._spacing.lead) - self._timebase.advance

    def _split(self, local: float) -> tuple[int, float]:
        sample = math.floor(local + 0.5)
        return sample, local - sample if self._aligned else 0.0
