"""Results as JSON and CSV, and the file that a sweep saves to and resumes from."""

from __future__ import annotations

import csv
import io
import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from gr_relay.sim.result import Place, Point, Result
from gr_relay.support.errors import InputError, RunError
from gr_relay.support.text_files import read_text

LARGEST_RESULT = 64 * 2**20
"""Bytes."""
_RECORD = "record"
"""The last CSV column. Its first cell holds all that is not a point, as JSON."""
_CURE = "It is left as it is: remove it, or choose another name"
_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "'")


def to_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"


def to_csv(result: Result) -> str:
    """Return a plain table with one header row, which any CSV reader takes as it is."""
    record = result.to_dict()
    rows = [{key: _to_cell(value) for key, value in row.items()} for row in record.pop("points")]
    if rows:
        rows[0][_RECORD] = json.dumps(record)
    text = io.StringIO()
    writer = csv.DictWriter(text, [*result.columns(), _RECORD], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _to_cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else json.dumps(value)
    # An apostrophe keeps text from being run by a spreadsheet, or read back as a number.
    plain = value and not value.startswith(_FORMULA_MARKS) and _from_cell(value) == value
    return value if plain else f"'{value}"


def _from_cell(cell: str) -> Any:
    try:
        return cell[1:] if cell.startswith("'") else json.loads(cell)
    except ValueError:
        return cell


def _record_from_csv(text: str) -> Any:
    rows = list(csv.DictReader(io.StringIO(text)))
    records = [cell for row in rows if (cell := row.pop(_RECORD, None))]
    record = _from_cell(records[0]) if records else None
    if not isinstance(record, dict):
        return None
    points = [{k: _from_cell(cell) for k, cell in row.items() if k and cell} for row in rows]
    return record | {"points": [point for point in points if point]}


def load_result(path: str | Path) -> Result:
    """Read a result in either format, whatever the file's name."""
    text = read_text(Path(path), LARGEST_RESULT)
    try:
        is_json = text.lstrip().startswith("{")
        return Result.from_dict(json.loads(text) if is_json else _record_from_csv(text))
    except (json.JSONDecodeError, csv.Error, RecursionError) as error:
        raise InputError(f"{path}: it is not a whole result: {error}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _holds_data(path: Path) -> bool:
    """Check that a file can be made at ``path``, and return whether one with content is there."""
    try:
        folder = path.resolve().parent
        if not folder.is_dir():
            raise InputError(f"{path}: the folder {folder} does not exist")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device: name a file")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"{path}: no permission to write there")
        return path.exists() and path.stat().st_size > 0
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def check_replaceable(path: Path, signature: str) -> None:
    """Refuse a file that is there already, unless ``signature`` in it shows it to be ours."""
    if _holds_data(path):
        with path.open("rb") as file:
            if signature.encode() not in file.read(LARGEST_RESULT):
                raise InputError(f"{path} exists and was not made by gr-relay. {_CURE}")


def write_whole(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a full disk or a crash leaves the old one."""
    target = path.resolve()
    draft = target.with_name(f".gr-relay.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise RunError(f"{path} could not be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


class ResultFile:
    """Keeps every finished point of a sweep on disk: as CSV if its name ends so, else as JSON.

    A file that is already there must be from the same sweep, perhaps at other points.
    Those stay in it.
    """

    def __init__(self, path: str | Path, result: Result) -> None:
        self._path = Path(path)
        self._saved = replace(result, points=[], complete=False)
        if _holds_data(self._path):
            self._saved.points = self._resume(result)

    def find(self, place: Place) -> Point | None:
        """Return the point that an earlier run finished at ``place``, if any."""
        return self._saved.find(place)

    def add(self, point: Point) -> None:
        if self.find(point.place) is None:
            self._saved.points.append(point)
            self._write()

    def finish(self) -> None:
        """Mark the file complete."""
        self._saved.complete = True
        self._write()

    def _write(self) -> None:
        as_text = to_csv if self._path.suffix.lower() == ".csv" else to_json
        write_whole(self._path, as_text(self._saved).encode())

    def _resume(self, result: Result) -> list[Point]:
        try:
            earlier = load_result(self._path)
        except InputError as error:
            raise InputError(f"{error}. {_CURE}") from None
        then, now = _identity(earlier), _identity(result)
        for key in [*now, *then]:
            if then.get(key) != now.get(key):
                raise InputError(
                    f"{self._path} holds another sweep: its {key} is {then.get(key)!r:.60}, "
                    f"not {now.get(key)!r:.60}. {_CURE}"
                )
        return earlier.points


def _identity(result: Result) -> dict[str, Any]:
    """Return all that must match for two results' points to belong together."""
    identity = {"kind": result.kind, "scheme": result.scheme, "seed": result.seed}
    identity |= {"list of swept settings": result.swept}
    identity |= {f"setting {key}": value for key, value in result.settings.items()}
    return json.loads(json.dumps(identity | result.method))
