"""A scenario before it is checked: each value under its proper key, with where it came from.

Files, ``--set`` and defaults all become such entries, so laying one over another is a dict union.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from gr_relay.channel.settings import AirSettings, LinkSettings
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.scenario.radios import RadioSettings
from gr_relay.schemes import Scheme
from gr_relay.support.errors import InputError
from gr_relay.support.field_forms import Forms
from gr_relay.support.settings import Settings
from gr_relay.support.spelling import canonical, match_name, nearest_name, suggest
from gr_relay.support.text_files import UNREADABLE

Key = tuple[str, ...]
"""``("seed",)``, ``("air", "ppm")``, ``("nodes", name, key)`` or ``("links", from, to, key)``."""

SCALARS = ("snr_db", "seed")
MAIN_TABLES = ("settings", "frame", "air", "radio")
TABLES = (*MAIN_TABLES, "nodes", "links")
_FORMS = dict.fromkeys(MAIN_TABLES, "KEY") | {"nodes": "NAME.KEY", "links": "FROM.TO.KEY"}
_FILE_SUFFIXES = (".csv", ".tsv", ".txt", ".key", ".key_secret")


@dataclass(frozen=True)
class Entry:
    value: object
    origin: str
    """For messages: a file's name, ``--set``, or whose default it is."""
    given: bool = True
    """False for a default, which never counts as the user's wish."""


Entries = dict[Key, Entry]


def table_types(scheme_settings: type[Settings]) -> dict[str, type[Settings]]:
    """Return the class that checks each table."""
    types = (
        scheme_settings,
        FrameSettings,
        AirSettings,
        RadioSettings,
        RadioSettings,
        LinkSettings,
    )
    return dict(zip(TABLES, types, strict=True))


def dotted(key: Key) -> str:
    """Return a key as ``--set`` spells it."""
    return ".".join(key[1:] if key[0] == "settings" and len(key) > 1 else key)


def refusal(origin: str, key: str, cause: object) -> InputError:
    """Return the error that names file, key and cause."""
    return InputError(": ".join(str(part) for part in (origin, key, cause) if part))


class EntryReader:
    """Turns what one source says into entries, refusing keys that no table has."""

    def __init__(self, scheme_settings: type[Settings], origin: str, *, given: bool = True) -> None:
        self._types = table_types(scheme_settings)
        self._origin = origin
        self._given = given

    def assignments(self, values: Mapping[str, object]) -> Entries:
        """Read keys as ``--set`` spells them."""
        entries: Entries = {}
        for typed, value in values.items():
            parts = tuple(part.strip() for part in typed.split("."))
            is_setting = len(parts) == 1 and self._types["settings"].find_key(typed) is not None
            if len(parts) == 1 and (is_setting or not match_name(typed, SCALARS + TABLES)):
                parts = ("settings", *parts)
            entries |= self._walk(parts, value)
        return entries

    def document(self, tables: Mapping[str, object], folder: Path | None = None) -> Entries:
        """Read nested tables. Names of files are relative to `folder`."""
        entries: Entries = {}
        for name, content in tables.items():
            for key, entry in self._walk((name,), content):
                if key in entries:
                    raise refusal(self._origin, dotted(key), "given twice")
                if folder is not None and self._names_file(key, entry.value):
                    path = folder / Path(str(entry.value)).expanduser()
                    entries[key] = Entry(str(path), entry.origin)
                else:
                    entries[key] = entry
        return entries

    def key(self, typed: str) -> Key:
        """Return the key that ``--set`` would make of `typed`."""
        return next(iter(self.assignments({typed: None})))

    def _walk(self, parts: Key, value: object) -> Iterator[tuple[Key, Entry]]:
        table = match_name(parts[0], SCALARS + TABLES)
        if table is None or (table in SCALARS and len(parts) > 1):
            raise self._unknown(parts)
        depth = 1 if table in SCALARS else 2 + _FORMS[table].count(".")
        if table == "links" and len(parts) == 1 and isinstance(value, (list, Mapping)):
            for link in value if isinstance(value, list) else [value]:
                yield from self._link(link)
        elif len(parts) < depth and isinstance(value, Mapping):
            for name, inner in value.items():
                yield from self._walk((*parts, str(name)), inner)
        elif len(parts) != depth:
            cause = f"expected a table here, whose keys are {table}.{_FORMS[table]}"
            raise refusal(self._origin, ".".join(parts), cause)
        else:
            key = self._proper_key(table, parts)
            if UNREADABLE in repr(value):
                cause = "has letters in an unknown code page; save the file as UTF-8"
                raise refusal(self._origin, dotted(key), cause)
            yield key, Entry(value, self._origin, self._given)

    def _link(self, link: object) -> Iterator[tuple[Key, Entry]]:
        items = link.items() if isinstance(link, Mapping) else ()
        named = {LinkSettings.find_key(str(key)): value for key, value in items}
        sender, receiver = named.get("from"), named.get("to")
        if not (isinstance(sender, str) and isinstance(receiver, str)):
            raise refusal(self._origin, "links", 'each link needs from = "NODE" and to = "NODE"')
        yield from self._walk(("links", sender, receiver), link)

    def _proper_key(self, table: str, parts: Key) -> Key:
        if table in SCALARS:
            return (table,)
        key = self._types[table].find_key(parts[-1])
        if key is None:
            raise self._unknown((table, *parts[1:]))
        return (table, *map(node_key, parts[1:-1]), key)

    def _unknown(self, parts: Key) -> InputError:
        """Suggest the same key in another table, or else the nearest name."""
        typed, at_top = parts[-1], len(parts) == 1
        if parts[0] not in TABLES and not at_top:
            hint = suggest(parts[0], TABLES)
            return refusal(self._origin, ".".join(parts), f"unknown table; {hint}")
        top = ("scheme", "version", *SCALARS)
        names = top + TABLES if at_top else tuple(self._types[parts[0]].key_names())
        homes = {k: t for t in reversed(MAIN_TABLES) for k in self._types[t].key_names()}
        other = match_name(typed, homes)
        if other is None and nearest_name(typed, names) is None:
            other = nearest_name(typed, homes)
        if not at_top and match_name(typed, top):
            hint = "in a scenario file it belongs at the top, before the first table"
        elif other is not None:
            hint = f"did you mean {homes[other]}.{other}, the key {other!r} of [{homes[other]}]?"
        else:
            hint = suggest(typed, names)
        return refusal(self._origin, dotted(parts), f"unknown key; {hint}")

    def _names_file(self, key: Key, value: object) -> bool:
        if key[0] in SCALARS or not isinstance(value, str) or canonical(value) in ("", "none"):
            return False
        table = self._types[key[0]]
        kinds = Forms.of(table.model_fields[table.key_names()[key[-1]]]).kinds
        return value.lower().endswith(_FILE_SUFFIXES) or (Path in kinds and str not in kinds)


def radio_defaults(scheme: Scheme) -> Entries:
    """Return the entries that ``run`` and ``measure`` start from."""
    reader = EntryReader(scheme.settings, "a radio default", given=False)
    return reader.assignments(scheme.radio_defaults)


def node_key(name: str) -> str:
    """Return what stands for a node in a key: ``Relay_1`` and ``relay-1`` are one node."""
    return re.sub(r"[\s_-]+", "-", name.strip().casefold())
