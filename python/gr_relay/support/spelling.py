"""Names as people spell them, and the nearest name to one that is misspelt."""

import difflib
import re
from collections.abc import Iterable

from gr_relay.support.quantities import clean

_SYNONYMS = {"cpofdm": "ofdm", "fbmcoqam": "fbmc", "4qam": "qpsk", "4psk": "qpsk"}


def canonical(name: str) -> str:
    """Return what all spellings of a name share: ``16-QAM`` and ``qam16`` give ``16qam``."""
    squashed = re.sub(r"[\s_/-]+", "", clean(name).casefold())
    squashed = re.sub(r"^(qam|psk)(\d+)$", r"\2\1", squashed)
    return _SYNONYMS.get(squashed, squashed)


def match_name(typed: str, names: Iterable[str]) -> str | None:
    """Return the one of `names` that `typed` spells, or None."""
    names = list(names)
    if typed in names:
        return typed
    wanted = canonical(typed)
    return next((name for name in names if canonical(name) == wanted), None)


def nearest_name(typed: str, names: Iterable[str]) -> str | None:
    """Return the one of `names` that `typed` was probably meant to be, or None."""
    spellings = {canonical(name): name for name in names}
    wanted = canonical(typed)
    close = difflib.get_close_matches(wanted, spellings, n=1, cutoff=0.65)
    close = close or [name for name in spellings if len(wanted) > 2 and name.startswith(wanted)]
    return spellings[close[0]] if close else None


def suggest(typed: str, names: Iterable[str]) -> str:
    """Return the second half of a message about an unknown name: the nearest, or else all."""
    names = list(names)
    nearest = nearest_name(typed, names)
    if nearest is not None:
        return f"did you mean {nearest!r}?"
    return f"choose from {', '.join(names)}" if names else "there is none to choose from"


def choose(typed: str, names: Iterable[str], what: str) -> str:
    """Return the one of `names` that `typed` spells; raise ``ValueError`` with a suggestion."""
    names = list(names)
    name = match_name(typed, names)
    if name is None:
        raise ValueError(f"unknown {what} {typed!r}; {suggest(typed, names)}")
    return name
