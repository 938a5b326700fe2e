"""Lists and ranges of numbers: ``5,10``, ``-5:2:15``, ``0:5:20,22``."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from gr_relay.support import quantities
from gr_relay.support.errors import InputError

MAX_SWEEP_POINTS = 1000
MAX_SNR_DB = 200.0

Parser = Callable[[object], float]


def parse_sweep(sweep: object, parse: Parser = quantities.parse_number) -> tuple[float, ...]:
    """Return the points of a number, a list, or text with ``start:step:stop`` ranges.

    A range includes its stop if a step meets it, and ``start:stop`` steps by 1. A point that
    comes twice counts once. `parse` reads each number, with its unit if it has one.
    """
    points: dict[float, None] = {}
    try:
        for item in _items(sweep):
            is_range = isinstance(item, str) and ":" in item
            points |= dict.fromkeys(_range(str(item), parse) if is_range else [parse(item)])
            _check_length(len(points))
    except ValueError as error:
        raise InputError(str(error)) from None
    if not points:
        raise InputError("the list is empty; write, say, 10 or 5,10 or 0:2:20")
    return tuple(points)


def parse_snr_points(sweep: object) -> tuple[float, ...]:
    """Return a sweep of SNRs in dB."""
    points = parse_sweep(sweep, quantities.parse_decibels)
    for point in points:
        if abs(point) > MAX_SNR_DB:
            raise InputError(f"{point:g} dB is outside the limits, +-{MAX_SNR_DB:g} dB")
    return points


def _items(sweep: object) -> Iterable[object]:
    if isinstance(sweep, str):
        return [item for item in re.split("[,;]", sweep.strip(" []")) if item.strip()]
    return sweep if isinstance(sweep, Iterable) and not isinstance(sweep, dict) else [sweep]


def _range(text: str, parse: Parser) -> list[float]:
    # In decimal, 0:0.1:0.3 meets its stop exactly.
    parts = [Decimal(repr(parse(part))) for part in text.split(":")]
    if len(parts) > 3:
        raise ValueError(f"{text!r} is not a range; write start:step:stop")
    start, step, stop = parts[0], parts[1] if len(parts) == 3 else Decimal(1), parts[-1]
    if step == 0 or (stop != start and (stop - start) / step < 1):
        raise ValueError(
            f"steps of {float(step):g} do not lead from {float(start):g} to {float(stop):g}; "
            "a range is start:step:stop"
        )
    count = int((stop - start) / step) + 1
    _check_length(count)
    return [float(start + index * step) for index in range(count)]


def _check_length(count: int) -> None:
    if count > MAX_SWEEP_POINTS:
        raise ValueError(f"the sweep is longer than the limit of {MAX_SWEEP_POINTS} points")
