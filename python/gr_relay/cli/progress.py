"""A sweep's progress on standard error."""

from __future__ import annotations

import shutil
import sys
import time
from datetime import timedelta
from typing import TYPE_CHECKING, Self

from gr_relay.support.key_reference import as_typed

if TYPE_CHECKING:
    from gr_relay.sim.sweep import Progress

_TERMINAL_SECONDS = 0.2
_LOG_SECONDS = 5.0
_CLEAR_LINE = "\r\x1b[K"


class ProgressLine:
    """On a terminal, one line that is redrawn and then wiped; in a log, a line now and then."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._period = _TERMINAL_SECONDS if self._on_terminal else _LOG_SECONDS
        self._shown = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.wipe()

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() - self._shown < self._period:
            return
        self._shown = time.monotonic()
        text = describe(progress)
        if self._on_terminal:
            text = _CLEAR_LINE + text[: shutil.get_terminal_size().columns - 1]
        print(text, end="" if self._on_terminal else "\n", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self._on_terminal:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)


def describe(progress: Progress) -> str:
    place = " ".join(f"{key}={as_typed(value)}" for key, value in progress.place.items())
    text = f"point {progress.points_done + 1} of {progress.points} ({place})"
    text += f": {progress.trials:,} trials"
    if progress.seconds_left is None:
        return text
    return f"{text}, about {timedelta(seconds=round(min(progress.seconds_left, 1e9)))} left"
