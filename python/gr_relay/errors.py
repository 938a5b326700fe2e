"""Failures that the user can act on. The command prints their message and no traceback."""


class RelayError(Exception):
    """The message names the cause and, where there is one, the cure."""

    exit_status = 1


class InputError(RelayError, ValueError):
    """Bad input or set-up: nothing was run."""

    exit_status = 2


class RunError(RelayError, RuntimeError):
    """A run started and failed."""
