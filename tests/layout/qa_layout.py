"""Imports run one way, and every scheme's folder has the same files."""

import ast
import graphlib
import importlib
from pathlib import Path

import pytest

import gr_relay
from gr_relay.schemes.registry import built_in_names
from gr_relay.support.moved import MOVED

PACKAGE = Path(__file__).parents[2] / "python" / "gr_relay"
LAYERS = [
    "bindings",
    "support",
    "phy",
    "channel",
    "blocks",
    "schemes",
    "scenario",
    "radio air sim",
    "node",
    "network",
    "cli",
    "__main__",
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
SCHEMES = [name.replace("-", "_") for name in built_in_names()]
SOURCES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): file
    for file in PACKAGE.rglob("*.py")
    if file != PACKAGE / "__init__.py"
}


def imported_by(source):
    """Yield each module that a source names: in any import, or by one of gr_relay's exports."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "relative imports would hide from this test"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "gr_relay":
            names = [f"gr_relay.{node.attr}"]
        for name in (name.removeprefix("gr_relay.") for name in names if "gr_relay." in name):
            name = gr_relay._MODULE_OF.get(name, name)
            yield name if name in SOURCES or "." not in name else name.rpartition(".")[0]


IMPORTS = {name: set(imported_by(file.read_text())) - {name} for name, file in SOURCES.items()}


def upward(imports):
    def runs_up(importer, imported):
        own, other = importer.split(".")[0], imported.split(".")[0]
        return own != other and LEVEL[other] >= LEVEL[own]

    return [(a, b) for a, names in imports.items() for b in names if runs_up(a, b)]


def test_no_import_runs_upward():
    assert upward(IMPORTS) == []


def test_no_imports_run_in_a_circle():
    graphlib.TopologicalSorter(IMPORTS).prepare()


@pytest.mark.parametrize(
    "line", ["def f():\n    from gr_relay.node import plan", "import gr_relay\ngr_relay.Node"]
)
def test_a_late_or_lazy_import_is_seen_too(line):
    assert upward({"phy.pdu": set(imported_by(line))})


def test_nothing_but_a_scheme_itself_imports_from_it():
    for importer, names in IMPORTS.items():
        folders = {name.split(".")[1] for name in names if name.startswith("schemes.")}
        assert folders & set(SCHEMES) <= set(importer.split(".")[1:2]), importer


@pytest.mark.parametrize("scheme", SCHEMES)
def test_each_scheme_has_the_same_files(scheme):
    found = {name.split(".")[2] for name in SOURCES if name.startswith(f"schemes.{scheme}.")}
    assert found == {"settings", "processing", "simulation", "radio", "theory", "paper"}


def test_a_moved_module_is_the_very_same_under_its_old_name():
    for old, new in MOVED.items():
        modules = (importlib.import_module(f"gr_relay.{name}") for name in (old, new))
        assert next(modules) is next(modules)
