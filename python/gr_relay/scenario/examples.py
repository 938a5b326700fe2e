"""The scenario file of an example flowgraph, wherever that is opened, compiled or run."""

import sys
from contextlib import suppress
from pathlib import Path

from gr_relay.scenario.loading import load_scenario
from gr_relay.support import paths
from gr_relay.support.errors import InputError


def locate(scenario: str) -> str:
    """Return the file that ``SCHEME/scenario.toml`` stands for, and anything else as it is.

    GRC writes a flowgraph's program beside it, so a copied example reads the user's copy. A
    program that was compiled elsewhere reads the installed one.
    """
    given = Path(scenario) if isinstance(scenario, str) else Path()
    installed = paths.examples() / given
    if len(given.parts) != 2 or given.exists() or not installed.is_file():
        return scenario
    beside = Path(sys.argv[0]).with_name(given.name) if sys.argv[0] else installed
    return str(
        beside
        if beside.is_file() and not _is_another_schemes(beside, given.parts[0])
        else installed
    )


def _is_another_schemes(file: Path, scheme: str) -> bool:
    with suppress(InputError):  # a file with a mistake must be named, not passed over
        return load_scenario(str(file), on_air=True).scheme.name != scheme
    return False
