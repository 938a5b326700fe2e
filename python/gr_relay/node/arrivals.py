"""What has come from a node's receiver, released by the time at which it ended on the air.

A decision sees exactly what ended by its horizon, however early later things have come and
however the threads ran. That makes a lockstep run repeatable.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from gr_relay.node.timetable import Entry
from gr_relay.phy.pdu import Pdu


class ControlArrivals:
    """The detector's frames. Its tick (R, N) counts once N frames have come through."""

    def __init__(self) -> None:
        self._ticks: deque[tuple[int, int]] = deque()
        self._frames: deque[Pdu] = deque()
        self._count = 0
        self.heard_until = -1

    def tick(self, heard_until: int, frames: int) -> None:
        self._ticks.append((heard_until, frames))
        self._accept_ticks()

    def add(self, frame: Pdu) -> None:
        self._frames.append(frame)
        self._count += 1
        self._accept_ticks()

    def _accept_ticks(self) -> None:
        while self._ticks and self._ticks[0][1] <= self._count:
            self.heard_until = self._ticks.popleft()[0]

    def release(self, horizon: int) -> Iterator[Pdu]:
        while self._frames and self._frames[0].meta["end"] <= horizon:
            yield self._frames.popleft()


@dataclass
class Window:
    number: int
    entry: Entry
    start: int
    end: int
    result: Pdu | None = None
    awaited: bool = True


class WindowArrivals:
    """The slots that the node listens to. It asked for each, so it needs no tick for them."""

    def __init__(self) -> None:
        self._windows: deque[Window] = deque()
        self._count = 0

    def expect(self, entry: Entry, start: int, end: int, awaited: bool) -> int:
        self._count += 1
        self._windows.append(Window(self._count, entry, start, end, awaited=awaited))
        return self._count

    def add(self, result: Pdu) -> None:
        """Results come in order, so an earlier one that is missing now was dropped."""
        number = result.meta["window"]
        for window in self._windows:
            if window.number <= number:
                window.awaited = False
            if window.number == number:
                window.result = result

    def complete(self, horizon: int) -> bool:
        return not any(window.awaited and window.end <= horizon for window in self._windows)

    def release(self, horizon: int) -> Iterator[Window]:
        while self._windows and self._windows[0].end <= horizon:
            yield self._windows.popleft()

    def clear(self) -> None:
        self._windows.clear()
