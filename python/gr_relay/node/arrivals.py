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
    """The detector's frames. All that end by ``heard_until`` have come."""

    def __init__(self) -> None:
        self._frames: deque[Pdu] = deque()
        self.heard_until = -1
        self.released = 0

    def add(self, frame: Pdu) -> None:
        self._frames.append(frame)

    def release(self, horizon: int) -> Iterator[Pdu]:
        while self._frames and self._frames[0].meta["end"] <= horizon:
            self.released += 1
            yield self._frames.popleft()


@dataclass(slots=True)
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
        self.share_a_chain = True
        """Then all results come in order, and otherwise only those of one slot."""

    def expect(self, entry: Entry, start: int, end: int, awaited: bool) -> int:
        self._count += 1
        self._windows.append(Window(self._count, entry, start, end, awaited=awaited))
        return self._count

    def add(self, result: Pdu) -> None:
        """An earlier result of the same chain that is missing now was dropped."""
        number, slot = result.meta["window"], result.meta.get("slot")
        for window in self._windows:
            if window.number == number:
                window.result, window.awaited = result, False
                return
            if window.awaited and window.number < number and window.entry.slot is not None:
                window.awaited &= not self.share_a_chain and window.entry.slot.name != slot

    def missing(self, horizon: int) -> int:
        """Return the number of the last window that is awaited by then, or 0."""
        for window in reversed(self._windows):
            if window.awaited and window.end <= horizon:
                return window.number
        return 0

    def release(self, horizon: int) -> Iterator[Window]:
        while self._windows and self._windows[0].end <= horizon:
            yield self._windows.popleft()

    def clear(self) -> None:
        self._windows.clear()
