"""Checks of a block's parameters. Each refusal names the parameter and what it takes."""

import math
import os
import reprlib
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, TypeVar

from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

Kind = TypeVar("Kind")


def refusal(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def whole(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> int:
    """Floats such as 2.0 count, because sliders and divisions give them."""
    is_whole = isinstance(value, Integral) or (isinstance(value, Real) and value % 1 == 0)
    if not (is_whole and least <= value <= most):
        raise refusal(name, f"a whole number{_limits(least, most)}", value)
    return int(value)


def real(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    if not (isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most):
        raise refusal(name, f"a number{_limits(least, most)}", value)
    return float(value)


def positive(name: str, value: Any, *, finite: bool = True) -> float:
    if not (isinstance(value, Real) and float(value) > 0 and (math.isfinite(value) or not finite)):
        raise refusal(name, "a number above 0", value)
    return float(value)


def flag(name: str, value: Any) -> bool:
    """Text is refused, because "False" would count as true."""
    if isinstance(value, Iterable):
        raise refusal(name, "True or False", value)
    return bool(value)


def one_of(name: str, value: Any, names: Iterable[str]) -> str:
    if not isinstance(value, str):
        raise refusal(name, f"one of {', '.join(map(repr, names))}", value)
    with as_input_error():
        return choose(value, names, name)


def instance(name: str, value: object, kind: type[Kind], wanted: str) -> Kind:
    if not isinstance(value, kind):
        raise refusal(name, wanted, value)
    return value


def text(name: str, value: object) -> str:
    return instance(name, value, str, "text")


def file_name(name: str, value: Any) -> str:
    if not (isinstance(value, str | os.PathLike) and os.fspath(value)):
        raise refusal(name, "a file's name", value)
    return os.fspath(value)


def _limits(least: float, most: float) -> str:
    if most < math.inf:
        return f" from {least:.10g} to {most:.10g}"
    return f" of {least:.10g} or more" if least > -math.inf else ""
