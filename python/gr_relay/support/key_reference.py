"""Describes a table's keys for people: what each takes, its default and its meaning."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, get_args, get_origin

from pydantic.fields import FieldInfo

from gr_relay.support import quantities
from gr_relay.support.field_forms import Forms
from gr_relay.support.settings import Settings

_WORDS: dict[object, str] = {
    int: "whole number",
    float: "number",
    bool: "on, off",
    str: "text",
    Path: "file",
    type(None): "",
    quantities.parse_switch: "on, off",
    quantities.parse_frequency: "carrier in Hz",
    quantities.parse_sample_rate: "samples/s",
    quantities.parse_hertz: "Hz",
    quantities.parse_decibels: "dB",
    quantities.parse_seconds: "seconds",
}
_BOUNDS = {"ge": "from", "gt": "above", "le": "up to", "lt": "below"}


@dataclass(frozen=True)
class KeyReference:
    key: str
    values: str
    default: object
    """As JSON has it; None where the key is unset by default."""
    description: str


def describe_keys(table: type[Settings]) -> list[KeyReference]:
    """Return one entry per key, in the table's order."""
    defaults = table.model_construct().model_dump(mode="json", warnings=False)
    return [
        KeyReference(key, _values(info), defaults.get(name), info.description or "")
        for key, name in table.key_names().items()
        for info in [table.model_fields[name]]
    ]


def as_typed(value: object) -> str:
    """Return a value as one would write it after ``--set key=``."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, (list, tuple)):
        return ",".join(map(as_typed, value))
    if isinstance(value, float):
        return f"{value / 1e6:.12g}e6" if abs(value) >= 1e6 else f"{value:.12g}"
    return "" if value is None else str(value)


def _values(info: FieldInfo) -> str:
    bounds = [
        f"{word} {as_typed(getattr(limit, attribute))}"
        for limit in _metadata(info.annotation, info.metadata)
        for attribute, word in _BOUNDS.items()
        if hasattr(limit, attribute)
    ]
    return " ".join([_alternatives(Forms.of(info)), *dict.fromkeys(bounds)]).strip()


def _alternatives(forms: Forms) -> str:
    words = [str(choice) for choice in forms.choices]
    words += [_WORDS.get(kind, "") for kind in (*forms.kinds, *forms.parsers)]
    if forms.items is not None:
        words.append(f"list ({_alternatives(forms.items)})")
    return ", ".join(dict.fromkeys(word for word in words if word))


def _metadata(annotation: object, metadata: list[object]) -> Iterator[object]:
    """Yield the constraints on an annotation and on all its parts."""
    for item in metadata:
        yield from item.metadata if isinstance(item, FieldInfo) else [item]
    arguments = get_args(annotation)
    if get_origin(annotation) is Annotated:
        yield from _metadata(arguments[0], list(arguments[1:]))
    else:
        for argument in arguments:
            yield from _metadata(argument, [])
