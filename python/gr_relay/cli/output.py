"""Results go to standard output, and everything else to standard error."""

import json
import math
import os
import shutil
import sys
import tempfile
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import TextIO

_STDOUT, _STDERR = 1, 2
_NARROWEST_TEXT = 30

# Holds the real standard output while it is reserved and no JSON object has been written.
_awaiting_json: list[TextIO] = []


@contextmanager
def results_only(*, enabled: bool) -> Iterator[None]:
    """Reserve standard output for `print_json`.

    What Python, a C++ library or a child process prints meanwhile goes to standard error.
    """
    with ExitStack() as stack:
        if enabled:
            stream = sys.stdout
            stream.flush()
            if stream is sys.__stdout__:
                stream = stack.enter_context(os.fdopen(os.dup(_STDOUT), "w", encoding="utf-8"))
                stack.callback(os.dup2, stream.fileno(), _STDOUT)
                os.dup2(_STDERR, _STDOUT)
            stack.enter_context(redirect_stdout(sys.stderr))
            _awaiting_json.append(stream)
            stack.callback(_awaiting_json.clear)
        yield


def print_json(result: Mapping[str, object]) -> None:
    """Print the command's result. NumPy values and paths are converted; NaN becomes null."""
    text = to_json(result, indent=2)
    print(text, file=_json_stream(), flush=True)


def print_json_with_list(key: str, items: Iterable[object], rest: Mapping[str, object]) -> int:
    """Print a result with one list too long to hold, and return its length.

    The list goes through a temporary file, so that a failure on the way prints no half object.
    `rest` is read last.
    """
    count = 0
    with tempfile.TemporaryFile("w+") as spool:
        for count, item in enumerate(items, 1):
            spool.write(f"{',' * (count > 1)}\n    {to_json(item)}")
        before, _, after = to_json({key: [], **rest}, indent=2).partition("[]")
        stream = _json_stream()
        stream.write(f"{before}[")
        spool.seek(0)
        shutil.copyfileobj(spool, stream)
        print(f"\n  ]{after}", file=stream, flush=True)
    return count


def print_json_failure(message: str, status: int) -> None:
    """Give a script that asked for JSON its object, unless the command has printed one."""
    if _awaiting_json:
        print_json({"error": message, "status": status})


def to_json(value: object, indent: int | None = None) -> str:
    """Return strict JSON, which has no NaN or infinity."""
    return json.dumps(_plain(value), indent=indent, allow_nan=False)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns. On a terminal the last column wraps; nothing is ever cut off."""
    cells = [[_cell(value) for value in row] for row in [headers, *rows] if row]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)][:-1]
    indent = sum(widths) + 2 * len(widths)
    room = shutil.get_terminal_size().columns - indent if sys.stdout.isatty() else 0
    for *first, last in cells:
        if room >= _NARROWEST_TEXT:
            last = ("\n" + " " * indent).join(textwrap.wrap(last, room))
        print("  ".join([*map(str.ljust, first, widths), last]).rstrip())


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print(text, file=sys.stderr, flush=True)


def _json_stream() -> TextIO:
    return _awaiting_json.pop() if _awaiting_json else sys.stdout


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value
