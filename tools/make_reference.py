"""Write the generated part of the reference pages, which is all that follows the marker line.

docs/blocks.md comes from the GRC files, and docs/scenario.md from the settings' classes.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

from gr_relay.channel.settings import AirSettings, LinkSettings
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.scenario import load_scenario
from gr_relay.scenario.radios import RadioSettings
from gr_relay.schemes.registry import built_in_names
from gr_relay.support.key_reference import as_typed, describe_keys
from gr_relay.support.settings import Settings

ROOT = Path(__file__).resolve().parents[1]
MARKER = "<!-- `make docs` writes everything below this line. -->\n"
CATEGORIES = (
    "Waveforms",
    "Link",
    "Slots",
    "Frames",
    "Relaying",
    "Node",
    "Radio",
    "Channel",
    "Schemes",
)
TABLES: dict[str, type[Settings]] = {
    "`[frame]`": FrameSettings,
    "`[air]`": AirSettings,
    "`[[links]]`": LinkSettings,
    "`[radio]` and `[nodes.NAME]`": RadioSettings,
}

Block = dict[str, Any]


def pages() -> dict[Path, str]:
    """Return each page as it should be."""
    parts = {ROOT / "docs/blocks.md": _blocks(), ROOT / "docs/scenario.md": _settings()}
    return {
        page: page.read_text().partition(MARKER)[0] + MARKER + "\n" + "\n\n".join(paragraphs) + "\n"
        for page, paragraphs in parts.items()
    }


def _settings() -> Iterator[str]:
    for title, table in TABLES.items():
        yield f"## {title}"
        yield _keys(table)
    for name in built_in_names():
        scenario = load_scenario(name, on_air=True)
        yield f"## `[settings]` of `{name}`"
        yield _keys(scenario.scheme.settings)
        changes = [f"`{key}={as_typed(value)}`" for key, value in scenario.radio_changes.items()]
        if changes:
            yield f"Radio defaults: {', '.join(changes)}."


def _keys(table: type[Settings]) -> str:
    rows = [
        [_code(key.key), key.values, _code(as_typed(key.default)), key.description]
        for key in describe_keys(table)
    ]
    return _table(["key", "values", "default", "meaning"], rows)


def _blocks() -> Iterator[str]:
    blocks = [yaml.safe_load(file.read_text()) for file in (ROOT / "grc").glob("*.block.yml")]
    blocks.sort(key=lambda b: (CATEGORIES.index(_category(b).split("/")[0]), _category(b), b["id"]))
    groups = {category: list(members) for category, members in groupby(blocks, _category)}
    index = [[name, ", ".join(_link(b["label"]) for b in group)] for name, group in groups.items()]
    yield _table(["category", "blocks"], index)
    for category, members in groups.items():
        yield f"## {category}"
        for block in members:
            yield from _block(block)


def _block(block: Block) -> Iterator[str]:
    yield f"### {block['label']}"
    yield block["documentation"].strip()
    call = re.search(r"gr_relay\.[\w.]+", " ".join(map(str, block.get("templates", {}).values())))
    facts = [f"Python: `{call[0]}`."] if call else []
    for side in ("inputs", "outputs"):
        if ports := block.get(side):
            facts.append(f"{side.capitalize()}: {', '.join(map(_port, ports))}.")
    if facts:
        yield " ".join(facts)
    rows = [
        [item.get("label", item["id"]), _values(item), _code(_default(item))]
        for item in block.get("parameters") or ()
    ]
    if rows:
        yield _table(["parameter", "values", "default"], rows)


def _category(block: Block) -> str:
    return block["category"].removeprefix("[Relay]/")


def _port(port: dict[str, Any]) -> str:
    name = _code(port.get("label") or port.get("id") or "")
    if port.get("domain") == "message":
        return f"{name} (messages)"
    dtype = "" if "$" in port.get("dtype", "$") else port["dtype"]
    kind = f"{dtype} {'vector ' * ('vlen' in port)}stream{'s' * ('multiplicity' in port)}".strip()
    return f"{name} ({kind})" if name else kind


def _choices(parameter: dict[str, Any]) -> dict[str, str]:
    options = [str(option) for option in parameter.get("options", ())]
    labels = map(str, parameter.get("option_labels", options))
    return {option: label.strip("'\"") for option, label in zip(options, labels, strict=False)}


def _values(parameter: dict[str, Any]) -> str:
    return ", ".join(_choices(parameter).values()) or parameter.get("dtype", "raw")


def _default(parameter: dict[str, Any]) -> str:
    choices = _choices(parameter)
    default = str(parameter.get("default", next(iter(choices), "")))
    return choices.get(default, default)


def _link(title: str) -> str:
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"


def _code(text: str) -> str:
    return f"`{text}`" if text else ""


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text)
