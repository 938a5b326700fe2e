"""Finds schemes: the built-in ones, other packages' entry points, and a user's Python file."""

import hashlib
import importlib
import importlib.util
import sys
import traceback
from functools import cache
from pathlib import Path

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import match_name, suggest

ENTRY_POINT_GROUP = "gr_relay.schemes"


def scheme_names() -> list[str]:
    """Return the names of all installed schemes, without importing any."""
    return sorted(_built_in() | _plug_ins())


def built_in_names() -> list[str]:
    """Return the names of the schemes that come with gr-relay."""
    return sorted(_built_in())


def find_scheme(name: str) -> Scheme:
    """Return the installed scheme that `name` spells. Built-in ones come before plug-ins."""
    if built_in := match_name(name, _built_in()):
        return _scheme_in(importlib.import_module(_built_in()[built_in]), built_in)
    plug_in = match_name(name, _plug_ins())
    if plug_in is None:
        raise InputError(f"unknown scheme {name!r}; {suggest(name, scheme_names())}")
    return _load_plug_in(plug_in)


def load_scheme_file(path: Path) -> Scheme:
    """Run a Python file, once per process, and return its ``SCHEME``."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    path = path.resolve()
    # The name follows from the path, so that every process of a run gives the module the same.
    name = f"gr_relay_scheme_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    if name not in sys.modules:
        _run_as_module(path, name)
    return _scheme_in(sys.modules[name], str(path))


@cache
def _built_in() -> dict[str, str]:
    return {
        init.parent.name.replace("_", "-"): f"{__package__}.{init.parent.name}"
        for init in Path(__file__).parent.glob("*/__init__.py")
        if b"SCHEME" in init.read_bytes()
    }


def _plug_ins() -> dict[str, str]:
    from importlib.metadata import entry_points  # slow to import, and rarely needed

    return {entry.name: entry.value for entry in entry_points(group=ENTRY_POINT_GROUP)}


def _load_plug_in(name: str) -> Scheme:
    from importlib.metadata import entry_points

    entries = list(entry_points(group=ENTRY_POINT_GROUP, name=name))
    targets = sorted({entry.value for entry in entries})
    if len(targets) > 1:
        raise InputError(f"{' and '.join(targets)} both register the scheme {name!r}; remove one")
    try:
        loaded = entries[0].load()
    except Exception as error:
        raise InputError(f"the scheme {name!r} ({targets[0]}) fails to load: {error!r}") from error
    scheme = loaded if isinstance(loaded, Scheme) else _scheme_in(loaded, targets[0])
    if match_name(scheme.name, [name]) is None:
        raise InputError(f"{targets[0]} is registered as {name!r} but is named {scheme.name!r}")
    return scheme


def _run_as_module(path: Path, name: str) -> None:
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise InputError(f"{path}: the name of a scheme's file must end in .py")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the modules beside it
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        del sys.modules[name]
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error


def _scheme_in(module: object, origin: str) -> Scheme:
    scheme = getattr(module, "SCHEME", None)
    if not isinstance(scheme, Scheme):
        raise InputError(f"{origin} defines no scheme; it needs SCHEME = Scheme(...)")
    return scheme
