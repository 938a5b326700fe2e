"""The base of every table of settings, and the field types that carry a unit."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from gr_relay.support import quantities
from gr_relay.support.errors import InputError
from gr_relay.support.field_forms import Forms
from gr_relay.support.spelling import match_name, suggest

Switch = Annotated[bool, BeforeValidator(quantities.parse_switch)]
"""on/off, yes/no or true/false."""
Frequency = Annotated[float, BeforeValidator(quantities.parse_frequency)]
"""A carrier in Hz: ``915e6``, ``915M``, ``"915 MHz"``. A bare ``915`` is refused."""
SampleRate = Annotated[float, BeforeValidator(quantities.parse_sample_rate)]
"""Samples per second: ``1.92e6``, ``1.92M``, ``"1.92 MS/s"``."""
Hertz = Annotated[float, BeforeValidator(quantities.parse_hertz)]
"""Any other frequency in Hz, of either sign: ``5``, ``"15 kHz"``."""
Decibels = Annotated[float, BeforeValidator(quantities.parse_decibels)]
"""A level in dB: ``20``, ``"20 dB"``."""
Seconds = Annotated[float, BeforeValidator(quantities.parse_seconds)]
"""A time in seconds: ``0.02``, ``"20 ms"``."""

_Table = TypeVar("_Table", bound="Settings")


class SettingError(InputError):
    """A table was refused. `key` is the key at fault, or None if several clash."""

    def __init__(self, key: str | None, cause: str) -> None:
        super().__init__(f"{key}: {cause}" if key else cause)
        self.key = key
        self.cause = cause

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.key, self.cause)


class _KeyValueError(ValueError):
    """Carries the key at fault through pydantic, which would only name the table."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key = key
        self.cause = cause


class Settings(BaseModel):
    """A frozen, checked table of settings.

    Keys and choices match in any letter case and with any hyphens (``16-QAM`` is ``16qam``), and
    every value may be given as text. Unknown keys, NaN and infinity are refused. A subclass gives
    each field a ``description``, and raises ``ValueError`` in its validators.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        populate_by_name=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def parse(cls: type[_Table], values: Mapping[str, object]) -> _Table:
        """Return the table with these values; raise `SettingError` with one plain sentence."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            raise explain(error) from None

    @classmethod
    def key_names(cls) -> dict[str, str]:
        """Return the keys as a scenario spells them, each with the name of its field."""
        return {info.alias or name: name for name, info in cls.model_fields.items()}

    @classmethod
    def find_key(cls, typed: str) -> str | None:
        """Return the key that `typed` spells, or None."""
        keys = cls.key_names()
        by_field = {name: key for key, name in keys.items()}
        return match_name(typed, keys) or by_field.get(match_name(typed, by_field) or "")

    def replace(self: _Table, **changes: object) -> _Table:
        """Return a checked copy with some values changed."""
        given = {key: getattr(self, name) for key, name in self._given().items()}
        return self.parse(given | {self.find_key(key) or key: changes[key] for key in changes})

    def to_dict(self) -> dict[str, object]:
        """Return every key with its value, fit for JSON and for `parse`."""
        return self.model_dump(mode="json", by_alias=True)

    def _given(self) -> dict[str, str]:
        return {k: name for k, name in self.key_names().items() if name in self.model_fields_set}

    @model_validator(mode="before")
    @classmethod
    def _read_as_typed(cls, values: object) -> object:
        if not isinstance(values, Mapping):
            return values
        keys, forms = cls.key_names(), _forms_of(cls)
        result: dict[str, object] = {}
        for typed, value in values.items():
            key = cls.find_key(str(typed))
            if key is None:
                raise _KeyValueError(str(typed), f"unknown key; {suggest(str(typed), keys)}")
            if key in result:
                raise _KeyValueError(key, "given twice, in different spellings")
            try:
                result[key] = forms[keys[key]].read(value)
            except ValueError as error:
                raise _KeyValueError(key, str(error)) from None
        return result


@cache
def _forms_of(table: type[Settings]) -> dict[str, Forms]:
    forms = {name: Forms.of(info) for name, info in table.model_fields.items()}
    for validator in table.__pydantic_decorators__.field_validators.values():
        if validator.info.mode != "after":
            for name in forms.keys() & validator.info.fields:
                forms[name].parsers.append(validator.func)
    return forms


def explain(error: ValidationError) -> SettingError:
    """Return the first of pydantic's complaints as one sentence that names key and cause."""
    problems = error.errors(include_url=False)
    place = problems[0]["loc"][:1]
    # A union fails once per alternative, and "is not that word" is the least telling of those.
    telling = (p for p in problems if p["loc"][:1] == place and p["type"] != "literal_error")
    problem = next(telling, problems[0])
    key = str(place[0]) if place else None
    raised = problem.get("ctx", {}).get("error")
    if isinstance(raised, _KeyValueError):
        return SettingError(f"{key}.{raised.key}" if key else raised.key, raised.cause)
    return SettingError(key, str(raised) if raised else _cause(problem))


def _cause(problem: ErrorDetails) -> str:
    if problem["type"] == "missing":
        return "this key is required"
    message = problem["msg"]
    for technical, plain in (
        ("Input should", "it must"),
        ("greater than or equal to", "at least"),
        ("less than or equal to", "at most"),
        ("a valid tuple", "a list"),
        ("a valid string", "text"),
    ):
        message = message.replace(technical, plain)
    return f"{problem['input']!r:.80} is refused: {message[0].lower()}{message[1:]}"
