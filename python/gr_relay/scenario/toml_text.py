"""TOML as people write it: values such as ``915M``, ``QPSK`` or ``On`` need no quotes."""

import json
import re
import tomllib
from pathlib import Path

from gr_relay.support.errors import InputError
from gr_relay.support.text_files import read_text

_ASSIGNMENT = re.compile(r"""(\s*[\w."' -]+?\s*=\s*)([^#]*?)(\s*(?:#.*)?)""")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u00a0\u202f\u2009\u3000", " ")
    | dict.fromkeys("\u200b\ufeff", "")
)
_LONGEST_REPAIRED_LINE = 1000


def read_toml(path: Path) -> dict[str, object]:
    """Return a file's tables; raise ``InputError`` with the line that is not TOML."""
    text = read_text(path)
    try:
        return _loads(text)
    except tomllib.TOMLDecodeError:
        lines = [_repaired(line) for line in text.translate(_TYPOGRAPHY).split("\n")]
    try:
        return _loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        if place is None:
            raise InputError(f"{path}: not valid TOML: {error}") from None
        cause = place[1].replace("Cannot overwrite a value", "this key is given twice")
        line = text.split("\n")[int(place[2]) - 1].strip()
        raise InputError(f"{path}, line {place[2]}: {line!r:.80}: {cause}") from None


def read_value(text: str) -> object:
    """Return the value of ``--set key=text``: a list or a table if it is one, else the text.

    Numbers stay text, because only the key's type can tell a serial number from a number.
    """
    text = text.strip()
    if not text.startswith(("[", "{", '"', "'")):
        return text
    try:
        return _loads(_repaired(f"value = {text}"))["value"]
    except tomllib.TOMLDecodeError:
        raise InputError(f"{text!r} has unmatched quotes or brackets") from None


def _loads(text: str) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, ValueError):
        raise tomllib.TOMLDecodeError("a value is nested too deeply or is too long") from None


def _repaired(line: str) -> str:
    """Put quotes round a value, or a list's items, that TOML would not take bare."""
    match = _ASSIGNMENT.fullmatch(line) if len(line) < _LONGEST_REPAIRED_LINE else None
    if match is None or not match[2]:
        return line
    key, value, comment = match.groups()
    if re.fullmatch(r"""\[[^][{}"']*\]""", value):
        value = f"[{', '.join(_quoted(item.strip()) for item in value[1:-1].split(','))}]"
    elif not value.startswith(("[", "{", '"', "'")):
        value = _quoted(value)
    return key + value + comment


def _quoted(value: str) -> str:
    try:
        _loads(f"value = {value}")
    except tomllib.TOMLDecodeError:
        return json.dumps(value, ensure_ascii=False) if value else value
    return value
