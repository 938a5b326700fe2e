"""A measured delay profile, read from a CSV file as spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from gr_relay.channel.paths import MAX_PATHS, DelayProfile
from gr_relay.support.errors import InputError
from gr_relay.support.quantities import clean
from gr_relay.support.text_files import read_text

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12}
_DELAY_UNITS = (*_SECONDS, "samples")
_POWER_UNITS = ("db", "dbm", "linear")
_EXAMPLE = "'delay (ns),power (dB)'"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


@dataclass(frozen=True)
class _Table:
    delimiter: str
    headings: tuple[str, str]
    """Of the delays and of the powers."""
    rows: list[tuple[int, str, str]]
    """Line number, delay and power, as written."""


def read_profile(path: str | Path) -> DelayProfile:
    """Return the profile in a file with the columns ``delay`` and ``power``, each with its unit."""
    text = read_text(Path(path))
    try:
        return _parse(text, Path(path).name)
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _parse(text: str, name: str) -> DelayProfile:
    table = _find_table(text)
    if not 1 <= len(table.rows) <= MAX_PATHS:
        raise ValueError(f"it has {len(table.rows)} paths; a profile has 1 to {MAX_PATHS}")
    delay_unit = _unit(table.headings[0], _DELAY_UNITS)
    power_unit = _unit(table.headings[1], _POWER_UNITS)
    mark = _decimal_mark(table)
    delays = [_number(delay, mark, line) for line, delay, _ in table.rows]
    powers = [_number(power, mark, line) for line, _, power in table.rows]
    if power_unit != "linear":
        strongest = max(powers)
        powers = [10 ** ((power - strongest) / 10) for power in powers]
    if delay_unit == "samples":
        return DelayProfile(tuple(delays), tuple(powers), "samples", name=name)
    seconds = tuple(delay * _SECONDS[delay_unit] for delay in delays)
    return DelayProfile(seconds, tuple(powers), "seconds", name=name)


def _find_table(text: str) -> _Table:
    """The headings are the last row that names both columns: a title may name them too."""
    for delimiter in ";\t,|":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        rows = [(reader.line_num, [clean(cell).lower() for cell in row]) for row in reader]
        for index in reversed(range(len(rows))):
            headings = rows[index][1]
            delay, power = _column(headings, "delay"), _column(headings, "power")
            if delay is not None and power is not None and delay != power:
                cells = _cells(rows[index + 1 :], delay, power, len(headings))
                names = headings[delay], headings[power]
                if cells and cells[0][2].strip("()[]") in _POWER_UNITS:  # a row of units
                    _, delay_unit, power_unit = cells.pop(0)
                    names = f"{names[0]} {delay_unit}", f"{names[1]} {power_unit}"
                return _Table(delimiter, names, cells)
    raise ValueError(f"no row names the columns and their units, as {_EXAMPLE} does")


def _column(headings: list[str], word: str) -> int | None:
    found = [i for i, heading in enumerate(headings) if word in heading]
    return found[0] if len(found) == 1 else None


def _cells(
    rows: Iterable[tuple[int, list[str]]], delay: int, power: int, width: int
) -> list[tuple[int, str, str]]:
    cells = []
    for line, row in rows:
        if any(row[width:]):
            raise ValueError(
                f"line {line} has more cells than there are headings; "
                "with decimal commas, separate the cells by semicolons"
            )
        padded = row + [""] * width
        if any(row) and not row[0].startswith("# "):  # but #N/A is a cell in error
            cells.append((line, padded[delay], padded[power]))
    return cells


def _unit(heading: str, units: tuple[str, ...]) -> str:
    words = re.findall(r"[^\W_]+", heading)
    unit = next((word for word in words if word in units), None)
    if unit is None:
        raise ValueError(
            f"the heading {heading!r} needs a unit ({', '.join(units)}), as in {_EXAMPLE}"
        )
    return unit


def _decimal_mark(table: _Table) -> str:
    """Point or comma, from the cells in which it cannot be a separator of thousands."""
    marked = [
        (line, cell) for line, *cells in table.rows for cell in cells if re.search("[.,]", cell)
    ]
    marks = {
        re.findall("[.,]", cell)[-1] for _, cell in marked if not _MAY_BE_THOUSANDS.fullmatch(cell)
    }
    if len(marks) > 1:
        raise ValueError("it mixes decimal points and decimal commas; use one of them")
    if marks:
        return marks.pop()
    for line, cell in marked:
        if table.delimiter != "," or "," in cell:
            raise ValueError(
                f"line {line}: {cell!r} could be thousands or a fraction; write it without a "
                "separator of thousands, or with another number of decimals"
            )
    return "."


def _number(cell: str, mark: str, line: int) -> float:
    thousands = "." if mark == "," else ","
    plain = re.sub(rf"(?<=\d)[ '{thousands}](?=\d{{3}}(\D|$))", "", cell).replace(mark, ".")
    if not _NUMBER.fullmatch(plain):
        raise ValueError(f"line {line}: {cell!r:.40} is not a number")
    return float(plain)
