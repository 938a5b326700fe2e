"""Failures that the user can act on. The command prints their message and no traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class RelayError(Exception):
    """The message names the cause and, where there is one, the cure."""

    exit_status = 1


class InputError(RelayError, ValueError):
    """Bad input or set-up: nothing was run."""

    exit_status = 2


class RunError(RelayError, RuntimeError):
    """A run started and failed."""


@contextmanager
def as_input_error() -> Iterator[None]:
    """Turn a refusal by a kernel or a parser, which is a ``ValueError``, into ``InputError``."""
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None
