"""When every slot happens, in samples of the master's clock.

Time is a row of groups. A group is one control slot, which the nodes take in turn, and then
some rounds of the scheme's slots. Rounds are pipelined: a slot that forwards what an earlier one
carried serves an older round, so that the turnaround costs latency and no air time::

    | control 0 | a0 b-  a1 b0 | control 1 | a2 b1  a3 b2 | control 2 | ...
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from gr_relay.schemes.api.network import Network, Slot


@dataclass(frozen=True)
class Spacing:
    """The room around bursts, in samples."""

    guard: int
    pad_front: int
    pad_back: int
    turnaround: int

    @cached_property
    def lead(self) -> int:
        """How long before its burst a window opens, and how long after it it closes."""
        return self.guard // 2

    @cached_property
    def gap(self) -> int:
        return self.guard + self.pad_front + self.pad_back

    @cached_property
    def max_advance(self) -> int:
        return 4 * self.guard

    @cached_property
    def head_start(self) -> int:
        """How long before its slot a burst's first padding sample can leave, at most."""
        return self.max_advance + self.pad_front + self.guard


class Entry(NamedTuple):
    """A slot that concerns one node: its control slot if ``slot`` is None."""

    start: int
    group: int
    slot: Slot | None = None
    round: int = 0


class Timetable:
    def __init__(
        self, network: Network, spacing: Spacing, control_samples: int, control_share: float
    ) -> None:
        self.spacing = spacing
        self._network = network
        self._control_samples = control_samples + spacing.gap
        self._offsets = [0]
        self.round_samples = network.slots[0].samples + spacing.gap
        for slot in network.slots[1:]:
            self._offsets.append(self._offsets[-1] if slot.alongside else self.round_samples)
            end = self._offsets[-1] + slot.samples + spacing.gap
            self.round_samples = max(self.round_samples, end)
        data_samples = self._control_samples * (1 - control_share) / control_share
        self.rounds_per_group = math.ceil(data_samples / self.round_samples)
        self.group_samples = self._control_samples + self.rounds_per_group * self.round_samples
        self.cycle_samples = len(network.stations) * self.group_samples
        self.lags = self._pipeline_lags()

    def _pipeline_lags(self) -> list[int]:
        """By how many rounds each slot trails the first."""
        wait = self.spacing.turnaround + self.spacing.head_start + self.spacing.guard
        lags = [0]
        for slot in self._network.slots[1:]:
            # A slot alongside another starts before that one ends, so it waits one round more.
            rounds = math.ceil(wait / self.round_samples) + slot.alongside
            lags.append(lags[-1] + (rounds if slot.waits else 0))
        return lags

    def control_start(self, group: int) -> int:
        return group * self.group_samples

    def rounds_in(self, samples: float) -> int:
        return math.ceil(samples / self.group_samples * self.rounds_per_group)

    def entries(self, name: str, earliest: float) -> Iterator[Entry]:
        """Yield, without end, the slots of node ``name`` that start at ``earliest`` or later."""
        names = self._network.names
        place = (names.index(name) - names.index(self._network.master)) % len(names)
        own = [
            (slot, offset, lag)
            for slot, offset, lag in zip(self._network.slots, self._offsets, self.lags, strict=True)
            if name in slot.senders + slot.listeners
        ]
        for group in count(max(0, int(earliest // self.group_samples))):
            start = self.control_start(group)
            if group % len(names) == place and start >= earliest:
                yield Entry(start, group)
            start += self._control_samples
            for round in range(group * self.rounds_per_group, (group + 1) * self.rounds_per_group):
                for slot, offset, lag in own:
                    if round >= lag and start + offset >= earliest:
                        yield Entry(start + offset, group, slot, round - lag)
                start += self.round_samples
