"""The checked scenario that every command starts from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from gr_relay.channel.settings import AirSettings, LinkSettings
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.scenario import checks
from gr_relay.scenario.entries import (
    MAIN_TABLES,
    TABLES,
    Entries,
    EntryReader,
    Key,
    dotted,
    radio_defaults,
    refusal,
)
from gr_relay.scenario.radios import RadioSettings
from gr_relay.scenario.sweeps import parse_snr_points
from gr_relay.schemes import Network, Scheme
from gr_relay.schemes.api.links import apply_links
from gr_relay.schemes.registry import find_scheme, load_scheme_file
from gr_relay.support import quantities
from gr_relay.support.errors import InputError
from gr_relay.support.settings import SettingError, Settings
from gr_relay.support.spelling import match_name

FORMAT_VERSION = 1
DEFAULT_SNR_DB = 30.0
DEFAULT_SEED = 1
MAX_SEED = 2**63 - 1

_Table = TypeVar("_Table", bound=Settings)
_Value = TypeVar("_Value")


class Scenario:
    """A scheme with all its tables, checked. Make one with `load_scenario`; it never changes."""

    def __init__(
        self,
        scheme: Scheme,
        entries: Entries,
        *,
        on_air: bool,
        scheme_file: Path | None = None,
        folder: Path = Path(),
    ) -> None:
        self._sources = entries
        self._entries = {key: entry for key, entry in entries.items() if not callable(entry.value)}
        self._network: Network | None = None
        self.scheme = scheme
        self.scheme_file = scheme_file
        self.on_air = on_air
        """Whether it started from the scheme's radio defaults."""
        self.folder = folder
        """The scenario file's folder."""
        self.snr_points: tuple[float, ...] = self._scalar("snr_db", parse_snr_points, ())
        """The SNRs that were given, in dB; empty if none was."""
        self.snr_db = self.snr_points[0] if self.snr_points else DEFAULT_SNR_DB
        self.seed = self._scalar("seed", parse_seed, DEFAULT_SEED)
        if len(self._entries) < len(entries):
            self._work_out_defaults()
        self.settings: Any = self._table(scheme.settings, ("settings",))
        self.frame = self._table(FrameSettings, ("frame",))
        self.air = self._table(AirSettings, ("air",))
        self.radio = self._table(RadioSettings, ("radio",))
        self.nodes = {
            place[1]: self._table(RadioSettings, ("radio",), place)
            for place in self._places("nodes")
        }
        """The radios of the nodes that have a table of their own."""
        self.links = tuple(
            self._table(LinkSettings, place, ends={"from": place[1], "to": place[2]})
            for place in self._places("links")
        )
        checks.check_radios_agree(self.radio, self.nodes, entries)

    def radio_of(self, node: str) -> RadioSettings:
        """Return ``[radio]`` with the node's own table laid over it."""
        return self.nodes.get(match_name(node, self.nodes) or "", self.radio)

    def network(self) -> Network:
        """Return the scheme's network with ``[[links]]`` applied, or say why it cannot run."""
        if self.scheme.network is None:
            raise InputError(f"the scheme {self.scheme.name!r} has no network; it only simulates")
        if self._network is None:
            if getattr(self.settings, "csi", None) == "perfect" and self.is_given("csi"):
                raise InputError(
                    "csi=perfect is for `simulate`: radios estimate their channels. Remove it."
                )
            network = self.scheme.network(self)
            checks.check_network(network, self.scheme.name)
            names = checks.resolve_node_names(network, self._entries)
            checks.check_one_medium({name: self.radio_of(name) for name in network.names})
            links = [
                link.replace(sender=names[link.sender], receiver=names[link.receiver])
                for link in self.links
            ]
            self._network = apply_links(network, links, self.air, self.snr_db)
        return self._network

    def is_given(self, key: str) -> bool:
        """Tell whether the user set a key, spelt as in ``--set``; no default counts."""
        entry = self._entries.get(EntryReader(self.scheme.settings, "").key(key))
        return entry is not None and entry.given

    @property
    def radio_changes(self) -> dict[str, object]:
        """The keys that a default set to another value than ``simulate`` has, with that value."""
        changes = {}
        for key, entry in self._entries.items():
            if not entry.given and key[0] in MAIN_TABLES:
                table: Settings = getattr(self, key[0])
                name = table.key_names()[key[1]]
                if getattr(table, name) != type(table).model_fields[name].default:
                    changes[dotted(key)] = table.to_dict()[key[1]]
        return changes

    def with_values(self, values: Mapping[str, object], origin: str = "") -> Scenario:
        """Return a checked copy with some keys changed; they are spelt as in ``--set``."""
        changes = EntryReader(self.scheme.settings, origin).assignments(values)
        return Scenario(
            self.scheme,
            self._sources | changes,
            on_air=self.on_air,
            scheme_file=self.scheme_file,
            folder=self.folder,
        )

    def for_nodes(self) -> Scenario:
        """Return a copy without what only the air may know: its seed, SNR, links and fading."""

        def is_public(key: Key) -> bool:
            if key[0] == "air":
                return key[1] in ("address", "key", "mode")
            return key[0] not in ("seed", "snr_db", "links")

        return Scenario(
            self.scheme,
            {key: entry for key, entry in self._sources.items() if is_public(key)},
            on_air=self.on_air,
            scheme_file=self.scheme_file,
            folder=self.folder,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return every value, fit for JSON; `from_dict` makes the same scenario of it."""
        record: dict[str, Any] = {"version": FORMAT_VERSION, "scheme": self.scheme.name}
        if self.scheme_file is not None:
            record["scheme_file"] = str(self.scheme_file)
        record["snr_db"] = list(self.snr_points) if len(self.snr_points) > 1 else self.snr_db
        record["seed"] = self.seed
        record |= {name: getattr(self, name).to_dict() for name in MAIN_TABLES}
        record["nodes"] = {
            name: {k: v for k, v in radio.to_dict().items() if ("nodes", name, k) in self._entries}
            for name, radio in self.nodes.items()
        }
        record["links"] = [
            link.model_dump(mode="json", by_alias=True, exclude_unset=True) for link in self.links
        ]
        record["on_air"] = self.on_air
        record["given"] = sorted(dotted(k) for k, entry in self._entries.items() if entry.given)
        record["defaulted"] = sorted(dotted(k) for k, e in self._entries.items() if not e.given)
        return record

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> Scenario:
        """Return the scenario of `to_dict`. This runs the scheme's Python file, if it names one."""
        check_version(record.get("version", FORMAT_VERSION), "the stored scenario")
        file = Path(record["scheme_file"]) if record.get("scheme_file") else None
        scheme = load_scheme_file(file) if file else find_scheme(str(record.get("scheme")))
        reader = EntryReader(scheme.settings, "the stored scenario")
        stored = reader.document({k: record[k] for k in ("snr_db", "seed", *TABLES) if k in record})
        defaulted = set(record.get("defaulted", ()))
        chosen = defaulted | set(record.get("given", map(dotted, stored)))
        entries = {
            key: replace(entry, given=dotted(key) not in defaulted)
            for key, entry in stored.items()
            if dotted(key) in chosen or key[0] in ("nodes", "links")
        }
        for key, rule in radio_defaults(scheme).items():
            if callable(rule.value) and dotted(key) in defaulted:
                entries[key] = rule
        # Keys that nobody chose stay unset, so that they keep following the keys they depend on,
        # unless the record holds another value than they would get today.
        on_air = bool(record.get("on_air"))
        scenario = cls(scheme, entries, on_air=on_air, scheme_file=file)
        today = reader.document({k: scenario.to_dict()[k] for k in ("snr_db", "seed", *TABLES)})
        differing = {key: entry for key, entry in stored.items() if today.get(key) != entry}
        if not differing:
            return scenario
        return cls(scheme, entries | differing, on_air=on_air, scheme_file=file)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.to_dict() == other.to_dict()

    def __reduce__(self) -> tuple[object, ...]:
        return Scenario.from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        values = "".join(f" {dotted(key)}={entry.value}" for key, entry in self._entries.items())
        return f"<Scenario {self.scheme.name}{values}>"

    def _work_out_defaults(self) -> None:
        """A default may be a function of the settings that all other values give."""
        settings = self._table(self.scheme.settings, ("settings",))
        self._entries = {
            key: replace(entry, value=entry.value(settings)) if callable(entry.value) else entry
            for key, entry in self._sources.items()
        }

    def _places(self, table: str) -> list[Key]:
        return list(dict.fromkeys(key[:-1] for key in self._entries if key[0] == table))

    def _scalar(self, name: str, parse: Callable[[object], _Value], default: _Value) -> _Value:
        entry = self._entries.get((name,))
        try:
            return default if entry is None else parse(entry.value)
        except ValueError as error:
            raise refusal(entry.origin if entry else "", name, error) from None

    def _table(self, kind: type[_Table], *places: Key, ends: Mapping[str, str] = {}) -> _Table:
        """Check the entries of some places, later ones laid over earlier ones."""
        keys = {key[-1]: key for place in places for key in self._entries if key[:-1] == place}
        try:
            return kind.parse({n: self._entries[key].value for n, key in keys.items()} | {**ends})
        except SettingError as error:
            if key := keys.get(kind.find_key(error.key or "") or ""):
                raise refusal(self._entries[key].origin, dotted(key), error.cause) from None
            raise self._clash(places[-1], list(keys.values()), error) from None

    def _clash(self, place: Key, keys: list[Key], error: SettingError) -> InputError:
        """Name where a table's values came from, and any default that the message speaks of."""
        entries = {key: self._entries[key] for key in keys}
        origins = dict.fromkeys(e.origin for e in entries.values() if e.given and e.origin)
        defaults = [
            f"; {dotted(key)}={entry.value} is {entry.origin}, which you can set too"
            for key, entry in entries.items()
            if not entry.given and key[-1] in str(error)
        ]
        table = "" if place == ("settings",) else f"[{'.'.join(place)}]"
        return refusal(" and ".join(origins), table, f"{error}{''.join(defaults)}")


def parse_seed(value: object) -> int:
    """Return a seed that every random generator of the project takes."""
    seed = quantities.parse_integer(value)
    if not 0 <= seed <= MAX_SEED:
        raise ValueError(f"{value!r} is outside the limits of a seed, 0 to 2^63 - 1")
    return seed


def check_version(version: object, origin: str) -> None:
    """Refuse a scenario in a format that this release does not know."""
    if str(version).strip() not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
        cause = f"format {version!r} is unknown; this gr-relay reads format {FORMAT_VERSION}"
        raise refusal(origin, "version", cause)
