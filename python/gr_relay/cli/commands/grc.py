"""``gr-relay grc``: GNU Radio Companion, started so that it finds this project's blocks."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

from gr_relay.support import paths
from gr_relay.support.errors import InputError, RunError

HELP = "open GNU Radio Companion with the Relay blocks"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="flowgraphs to open")
    parser.add_argument(
        "--compile",
        type=Path,
        metavar="DIR",
        help="open no window, but write each flowgraph's Python program into DIR",
    )


def main(args: argparse.Namespace) -> int:
    for file in args.files:
        if not file.is_file():
            raise InputError(f"{file}: no such file; gr-relay examples DIR copies the examples out")
    files = [str(file.absolute()) for file in args.files]
    if args.compile is None:
        _open_window(files)
    return _compile(files, args.compile)


def _open_window(files: list[str]) -> NoReturn:
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError("there is no display; use a desktop or ssh -X, or add --compile DIR")
    os.execve(sys.executable, [*_command("gnuradio-companion"), *files], environment())


def environment() -> dict[str, str]:
    """Return the environment in which GRC, and the flowgraphs that it runs, find this project."""
    variables = dict(os.environ)
    for name, folder in {
        "GRC_BLOCKS_PATH": paths.grc_blocks(),
        "PYTHONPATH": paths.site_dir(),
    }.items():
        variables[name] = os.pathsep.join(filter(None, [str(folder), variables.get(name)]))
    return variables


def _compile(files: list[str], folder: Path) -> int:
    if not files:
        raise InputError("--compile needs a flowgraph: gr-relay grc FILE --compile DIR")
    folder.mkdir(parents=True, exist_ok=True)
    command = [*_command("grcc"), "--output", str(folder.absolute()), *files]
    if subprocess.run(command, env=environment(), check=False).returncode != 0:
        raise RunError("the flowgraph does not compile; GRC's reasons are above")
    return 0


def _command(program: str) -> list[str]:
    """GRC runs flowgraphs with the interpreter that started it, which must be this one."""
    script = shutil.which(program)
    if script is None:
        raise InputError(f"{program} is not on PATH; install GNU Radio Companion (apt: gnuradio)")
    return [sys.executable, script]
