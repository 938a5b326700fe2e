"""What a field's type annotation accepts, and how typed text becomes such a value."""

import re
import types
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import BeforeValidator
from pydantic.fields import FieldInfo

from gr_relay.support import quantities
from gr_relay.support.spelling import canonical, match_name, nearest_name

_SEQUENCES = (tuple, list, set, frozenset, Sequence)
_NOTHING = ("none", "null")


@dataclass
class Forms:
    """The alternatives of one annotation, with unions and ``Annotated`` flattened."""

    choices: list[object] = field(default_factory=list)
    kinds: list[object] = field(default_factory=list)
    """Plain types: int, float, bool, str, NoneType, or any other class."""
    parsers: list[object] = field(default_factory=list)
    """Functions of alternatives that read their own text, such as a frequency's."""
    items: "Forms | None" = None
    """What each item accepts, if one alternative is a sequence."""

    @classmethod
    def of(cls, info: FieldInfo) -> "Forms":
        """Return the forms of a pydantic field."""
        forms = cls()
        forms._add(info.annotation, info.metadata)
        return forms

    def _add(self, annotation: object, metadata: Sequence[object] = ()) -> None:
        origin, arguments = get_origin(annotation), get_args(annotation)
        parsers = [item.func for item in metadata if isinstance(item, BeforeValidator)]
        if parsers:
            self.parsers += parsers
        elif origin is Annotated:
            self._add(arguments[0], arguments[1:])
        elif origin in (Union, types.UnionType):
            for argument in arguments:
                self._add(argument)
        elif origin is Literal:
            self.choices += arguments
        elif origin in _SEQUENCES:
            self.items = self.items or Forms()
            for argument in arguments:
                if argument is not Ellipsis:
                    self.items._add(argument)
        elif isinstance(annotation, type) and issubclass(annotation, Enum):
            self.choices += [member.value for member in annotation]
        else:
            self.kinds.append(annotation)

    def read(self, value: object) -> object:
        """Return `value` in the form that the annotation expects; pydantic checks the rest."""
        if isinstance(value, Enum) or value is None:
            return value
        if isinstance(value, (list, tuple)):
            return [self.items.read(item) for item in value] if self.items else value
        choice = self._choice(value)
        if choice is not None:
            return choice
        if isinstance(value, str) and str not in self.kinds:
            if type(None) in self.kinds and canonical(value) in _NOTHING:
                return None
            if self.items and self._is_list(value):
                return self.read([item for item in re.split(r"\s*[,;]\s*", value.strip()) if item])
        if self.items and not self._takes_single_values():
            return self.read([value]) if isinstance(value, (str, int, float)) else value
        return self._plain(value)

    def _takes_single_values(self) -> bool:
        return bool(self.parsers or {*self.kinds} - {type(None)})

    def _is_list(self, text: str) -> bool:
        # Where one fraction is allowed too, "0,5" could be a half: leave that to be refused.
        could_be_fraction = bool(self.parsers) or float in self.kinds
        return ";" in text or text.count(",") > could_be_fraction

    def _choice(self, value: object) -> object:
        words = [choice for choice in self.choices if isinstance(choice, str)]
        word = match_name(value, words) if isinstance(value, str) else None
        if word is not None:
            return word
        if isinstance(value, (str, bool)):
            for word in words:
                if not word.isdigit() and _same(quantities.parse_switch, word, value):
                    return word
        for choice in self.choices:
            if _same(quantities.parse_number, choice, value):
                return choice
        return None

    def _plain(self, value: object) -> object:
        others = {*self.kinds} - {int, float, bool, type(None)}
        if self.parsers or others:
            return value
        try:
            if bool in self.kinds and (len(self.kinds) == 1 or isinstance(value, bool)):
                return quantities.parse_switch(value)
            if float in self.kinds:
                number = quantities.parse_number(value)
                return int(number) if int in self.kinds and number.is_integer() else number
            if int in self.kinds:
                return quantities.parse_integer(value)
            if bool in self.kinds:
                return quantities.parse_switch(value)
        except ValueError as error:
            if not self.choices:
                raise
            raise ValueError(f"{error}, nor one of: {self._listed()}") from None
        words = [str(choice) for choice in self.choices]
        nearest = nearest_name(str(value), words)
        hint = f"; did you mean {nearest!r}?" if nearest else ""
        raise ValueError(f"{value!r} is not one of: {self._listed()}{hint}")

    def _listed(self) -> str:
        return ", ".join(map(str, self.choices))


def _same(parse: Callable[[object], object], first: object, second: object) -> bool:
    try:
        return parse(first) == parse(second)
    except ValueError:
        return False
