"""Sets of used subcarriers. Subcarrier m has the frequency m / fft_size cycles per sample."""

import operator
from collections.abc import Iterable

from gr_relay.bindings.waveforms import Subcarriers
from gr_relay.support.errors import InputError

Used = int | Iterable[int] | None
"""Indices from -fft_size/2 to fft_size - 1, a count around the centre, or None for all."""


def localized(count: int, first: int | None = None) -> tuple[int, ...]:
    """Return ``count`` adjacent subcarriers from ``first`` up; by default around the centre."""
    if count < 1:
        raise InputError(f"at least one subcarrier must be used, not {count}")
    first = -(count // 2) if first is None else first
    return tuple(range(first, first + count))


def interleaved(fft_size: int, count: int, first: int = 0) -> tuple[int, ...]:
    """Return ``count`` subcarriers, evenly spaced over the whole band from ``first`` up."""
    if count < 1 or fft_size % count:
        raise InputError(
            f"interleaved subcarriers must divide fft_size {fft_size}; {count} does not"
        )
    spacing = fft_size // count
    if not 0 <= first < spacing:
        raise InputError(
            f"the first interleaved subcarrier must be 0 to {spacing - 1}, not {first}"
        )
    return tuple(range(first, fft_size, spacing))


def indices_of(fft_size: int, used: Used) -> tuple[int, ...]:
    """Return the indices that ``used`` stands for. All subcarriers are 0 to ``fft_size - 1``."""
    if isinstance(used, Iterable):
        try:
            return tuple(operator.index(index) for index in used)
        except TypeError:
            raise InputError(f"subcarriers are whole numbers, not {used!r}") from None
    Subcarriers(fft_size, [0])  # refuses a huge size before a list of that length is made
    if used is None or used == fft_size:
        return tuple(range(fft_size))
    if used > fft_size:
        raise InputError(f"{used} subcarriers do not fit into fft_size {fft_size}")
    return localized(used)
