"""From a scheme's name or a file, with ``--set`` and defaults, to a `Scenario`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from gr_relay.scenario.entries import Entries, EntryReader, radio_defaults, refusal
from gr_relay.scenario.model import Scenario, check_version
from gr_relay.scenario.toml_text import read_toml, read_value
from gr_relay.schemes import Scheme
from gr_relay.schemes.registry import find_scheme, load_scheme_file, scheme_names
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import canonical, match_name, nearest_name

FOLDER_SCENARIO = "scenario.toml"


@dataclass(frozen=True)
class _Source:
    scheme: Scheme
    scheme_file: Path | None = None
    folder: Path = Path()
    entries: Entries = field(default_factory=dict)


def load_scenario(
    name_or_path: str | Path | Scheme,
    overrides: Sequence[str] = (),
    *,
    on_air: bool = False,
    defaults: Mapping[str, object] = {},
) -> Scenario:
    """Return a checked scenario, or raise ``InputError`` naming file, key and cause.

    Args:
        name_or_path: a scheme's name, a TOML file, a folder with a ``scenario.toml``, or the
            Python file of a scheme.
        overrides: ``key=value`` or ``table.key=value``, as in ``--set``. They beat the file.
        on_air: start from the scheme's radio defaults instead of its paper's set-up.
        defaults: the caller's own values for keys that the user did not give.
    """
    source = _open(name_or_path)
    scheme = source.scheme
    entries = radio_defaults(scheme) if on_air else {}
    reader = EntryReader(scheme.settings, "this command's default", given=False)
    entries |= reader.assignments(defaults) | source.entries
    for override in overrides:
        entries |= EntryReader(scheme.settings, "--set").assignments(_assignment(override))
    scenario = Scenario(
        scheme, entries, on_air=on_air, scheme_file=source.scheme_file, folder=source.folder
    )
    if on_air and (scenario.nodes or scenario.links):
        scenario.network()  # only the network knows which nodes exist
    return scenario


def _assignment(text: str) -> dict[str, object]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text}: write key=value, with no space round the = sign")
    try:
        return {key.strip(): read_value(value)}
    except InputError as error:
        raise refusal("--set", key, error) from None


def _open(name_or_path: str | Path | Scheme) -> _Source:
    if isinstance(name_or_path, Scheme):
        return _Source(name_or_path)
    if not isinstance(name_or_path, str | PathLike):
        raise InputError(f"scenario must be a scheme's name or a TOML file, not {name_or_path!r}")
    path = Path(name_or_path).expanduser()
    if isinstance(name_or_path, str) and not re.search(r"[./]", name_or_path):
        is_scenario = path.is_file() or (path / FOLDER_SCENARIO).is_file()
        if not is_scenario or match_name(name_or_path, scheme_names()):
            return _Source(find_scheme(name_or_path))
    if path.is_dir():
        path /= FOLDER_SCENARIO
    if not path.exists():
        nearest = nearest_name(path.name, (other.name for other in path.parent.glob("*.*")))
        hint = f"; did you mean {str(path.with_name(nearest))!r}?" if nearest else ""
        raise InputError(f"{path}: no such file{hint}")
    if path.suffix.lower() == ".py":
        return _Source(load_scheme_file(path), path.resolve(), path.parent.absolute())
    return _read_file(path)


def _read_file(path: Path) -> _Source:
    tables, folder = read_toml(path), path.parent.absolute()
    if version := match_name("version", tables):
        check_version(tables.pop(version), str(path))
    name = tables.pop(match_name("scheme", tables) or "scheme", None)
    if not isinstance(name, str):
        raise refusal(str(path), "scheme", 'missing; start the file with scheme = "NAME"')
    name = name.strip()
    file = (folder / Path(name).expanduser()).resolve() if name.endswith(".py") else None
    try:
        scheme = load_scheme_file(file) if file else find_scheme(name)
    except InputError as error:
        raise refusal(str(path), "scheme", error) from error
    _refuse_doubtful_snr(tables, path)
    entries = EntryReader(scheme.settings, str(path)).document(tables, folder)
    return _Source(scheme, file, folder, entries)


def _refuse_doubtful_snr(tables: Mapping[str, object], path: Path) -> None:
    """On the command line ``12,5`` is a list. A file has lists of its own, so there it is not."""
    for key, value in tables.items():
        if canonical(key) == "snrdb" and re.fullmatch(r"[^,]*\d,\d[^,]*", str(value)):
            cause = f"the comma in {value!r} is ambiguous; write a decimal point, or a list in [ ]"
            raise refusal(str(path), "snr_db", cause)
