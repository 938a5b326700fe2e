"""Finds the command, runs it, and turns whatever ends it into one message and an exit status."""

import argparse
import ast
import errno
import importlib
import os
import re
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from gr_relay.cli import output
from gr_relay.support import paths
from gr_relay.support.errors import InputError, RelayError
from gr_relay.support.spelling import match_name, nearest_name, suggest

_COMMANDS = Path(__file__).parent / "commands"
_WRONG_PATH = (errno.ENOENT, errno.EACCES, errno.EISDIR, errno.ENOTDIR, errno.ENAMETOOLONG)
_BY_SIGNAL = 128  # as shells count: 130 is Ctrl-C


class _Terminated(KeyboardInterrupt):
    """SIGTERM, made to unwind as Ctrl-C does, so that children and partial files are cleared."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``gr-relay``. The status is 0 if done, 1 if it ran but failed, 2 for bad input."""
    words = _join_negative_values(sys.argv[1:] if argv is None else argv)
    # GNU Radio logs to standard output unless told otherwise; child processes inherit this.
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
    try:
        with _signals_unwind(), output.results_only(enabled=_asks_for_json(words)):
            status = _run_reporting_failure(words)
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return _BY_SIGNAL + signal.SIGPIPE
    except OSError as error:
        _discard_output()
        output.note(f"gr-relay: cannot write to standard output: {error.strerror}")
        return 1
    return status


def command_names() -> list[str]:
    """Return every command, without importing any."""
    return sorted(file.stem.replace("_", "-") for file in _COMMANDS.glob("[a-z]*.py"))


def _run_reporting_failure(words: list[str]) -> int:
    try:
        return _run(words)
    except SystemExit as ending:  # --help and --version
        if not isinstance(ending.code, int):
            raise
        return ending.code
    except BrokenPipeError:
        raise
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("GR_RELAY_DEBUG"):
            traceback.print_exc()
        message, status = _describe(error)
    output.note(f"gr-relay: {message}")
    output.print_json_failure(message, status)
    return status


def _run(words: list[str]) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:2], "--help"]
    if not words or words[0].startswith("-"):
        overview = _overview()
        overview.parse_args(words[:1])
        overview.print_help(sys.stderr)
        return 2
    name = match_name(words[0], command_names())
    if name is None:
        raise InputError(f"unknown command {words[0]!r}; {suggest(words[0], command_names())}")
    command = importlib.import_module(f"gr_relay.cli.commands.{name.replace('-', '_')}")
    parser = _Parser(prog=f"gr-relay {name}", description=command.HELP, allow_abbrev=False)
    command.add_arguments(parser)
    args, unknown = parser.parse_known_args(words[1:])
    if unknown:
        parser.error(_unknown_argument(unknown[0], parser))
    return command.main(args)


def _overview() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<11}{_help_of(name)}" for name in command_names())
    parser = _Parser(
        prog="gr-relay",
        usage="gr-relay COMMAND [options]",
        description=f"Relay networks for GNU Radio.\n\ncommands:\n{commands}",
        epilog="gr-relay COMMAND --help explains one command.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"gr-relay {paths.version()}")
    return parser


def _help_of(name: str) -> str:
    """Read a command's ``HELP`` from its source: importing them all would take seconds."""
    source = (_COMMANDS / f"{name.replace('-', '_')}.py").read_text(encoding="utf-8")
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([ast.Name("HELP")], ast.Constant(str(text))):
                return text.partition("\n")[0]
    return ""


def _unknown_argument(word: str, parser: argparse.ArgumentParser) -> str:
    if not word.startswith("-"):
        return f"unexpected {word!r}" + (f"; did you mean --set {word}?" if "=" in word else "")
    flag = word.partition("=")[0]
    nearest = nearest_name(flag, re.findall(r"--[\w-]+", parser.format_usage()))
    return f"unknown option {flag}" + (f"; did you mean {nearest}?" if nearest else "")


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """Make ``--snr-db -5:2:15`` one word; argparse would take the range for an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _asks_for_json(words: Sequence[str]) -> bool:
    """Look before parsing, so that even a refused option gives a JSON object."""
    formats = re.findall(r"\0--format[\0=]([^\0]*)", "\0" + "\0".join(words))
    return bool(formats) and formats[-1].lower() == "json" and not {"-h", "--help"} & {*words}


def _describe(error: BaseException) -> tuple[str, int]:
    """Return the message and the exit status for whatever ended a command."""
    if isinstance(error, RelayError):
        return str(error), error.exit_status
    if isinstance(error, _Terminated):
        return "terminated", _BY_SIGNAL + signal.SIGTERM
    if isinstance(error, KeyboardInterrupt):
        return "interrupted", _BY_SIGNAL + signal.SIGINT
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return place + error.strerror, 2 if error.errno in _WRONG_PATH else 1
    if isinstance(error, ImportError):
        return f"{error}; gr-relay doctor tells what is wrong with this installation", 2
    if isinstance(error, MemoryError):
        return "out of memory; try smaller sizes or fewer workers", 1
    pydantic = sys.modules.get("pydantic")
    if pydantic is not None and isinstance(error, pydantic.ValidationError):
        from gr_relay.support.settings import explain

        return str(explain(error)), 2
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{frame.filename}, line {frame.lineno}"
    return f"{type(error).__name__}: {error} ({place}; GR_RELAY_DEBUG=1 shows more)", 1


@contextmanager
def _signals_unwind() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    owner = os.getpid()

    def unwind(number: int, _frame: object) -> None:
        if os.getpid() != owner:  # a forked worker, which is to end at once
            os._exit(_BY_SIGNAL + number)
        raise _Terminated

    # A script's background jobs start with Ctrl-C ignored, and an air or a node would outlive it.
    handlers: dict[int, Callable[..., None]] = {
        signal.SIGTERM: unwind,
        signal.SIGINT: signal.default_int_handler,
    }
    previous = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _discard_output() -> None:
    """Keep Python from failing once more when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
