"""What the importable gr_relay offers, as plain data that a later tree can be held against."""

import argparse
import ast
import importlib
import inspect
import re
from pathlib import Path

import yaml
from gnuradio import gr
from gnuradio.grc.core import Constants
from gnuradio.grc.core.platform import Platform

import gr_relay
from gr_relay.cli.main import command_names
from gr_relay.support import paths
from network_runs import command, sets

REQUIRED, UNPRINTABLE = "<required>", "<object>"
_CALLED_BY_GNU_RADIO = re.compile("work|handle|on_.*")
_KEYS_THAT_ARE_DATA = re.compile(r"(_heard|_sent|radio_defaults)\..*")
_BLOCK_KINDS = (gr.gr_python.basic_block, gr.gateway.gateway_block, gr.hier_block2)


def is_block(item):
    return isinstance(item, type) and issubclass(item, _BLOCK_KINDS)


def resolve(path):
    """Return what ``module:name`` or ``module:name.member`` stands for."""
    module, _, names = path.partition(":")
    item = importlib.import_module(module)
    for name in names.split("."):
        item = getattr(item, name)
    return item


def members(kind):
    """Return the public names that this project gives a class."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("gr_relay")]
    names = {name for base in ours for name in vars(base) if not name.startswith(("_", "model_"))}
    return sorted(n for n in names if not (is_block(kind) and _CALLED_BY_GNU_RADIO.fullmatch(n)))


def signatures(item):
    """Return each way to call ``item`` as {name: default}, in order. Empty if none can be read.

    The key ``*`` comes before the arguments that are keywords only.
    """
    if hasattr(item, "model_rebuild"):  # a table of settings: its keys have a listing of their own
        return []
    function = item.__init__ if isinstance(item, type) else item
    if function.__doc__ and not inspect.isfunction(function) and (found := _from_pybind(function)):
        return found
    try:
        parameters = inspect.signature(item).parameters.values()
    except (TypeError, ValueError):
        return []
    listed = {}
    for parameter in parameters:
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            listed["..."] = None
        elif parameter.name != "self":
            listed |= {"*": None} if parameter.kind == parameter.KEYWORD_ONLY else {}
            empty = parameter.default is parameter.empty
            listed[parameter.name] = REQUIRED if empty else _plain(repr(parameter.default))
    return [listed]


def _from_pybind(function):
    found = []
    pattern = rf"^(?:\d+\. )?{getattr(function, '__name__', '')}\((.*)\) -> "
    for arguments in re.findall(pattern, function.__doc__, re.MULTILINE):
        listed = {}
        for argument in re.split(r", (?=\w+: |\*)", arguments) if arguments else ():
            name, (_, has_default, default) = argument.split(":")[0], argument.partition(" = ")
            if name.startswith("*"):
                listed["*" if name == "*" else "..."] = None
            elif name != "self":
                listed[name] = _plain(default) if has_default else REQUIRED
        found.append(listed)
    return found


def _plain(text):
    try:
        value = ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return UNPRINTABLE
    if isinstance(value, float):
        return float(f"{value:.7g}")  # a C++ float prints with more digits than it has
    if isinstance(value, list | tuple):
        return [_plain(repr(entry)) for entry in value]
    if isinstance(value, complex):
        return value.real if value.imag == 0 else UNPRINTABLE
    return value if isinstance(value, int | str | None) else UNPRINTABLE


def declared_in(header):
    """Return the classes and functions that a header declares outside private sections."""
    code = re.sub(r"//.*|#.*", "", header.read_text())
    code = re.sub(r"^private:.*?^};", "", code, flags=re.DOTALL | re.MULTILINE)
    types = re.findall(r"\b(?:class|struct|using) (\w+)", code)
    functions = re.findall(r"^ {0,4}(?:\w[^=(\n]*[ &*])?(\w+)\(", code, re.MULTILINE)
    return sorted({*types, *functions} - {"if", "for", "while", "require", "operator"})


def flags():
    """Return each command's options with their defaults, and its other arguments in order."""
    listed = {}
    for name in command_names():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"gr_relay.cli.commands.{name}").add_arguments(parser)
        places = iter(range(9))
        for action in parser._actions:
            facts = {"default": _plain(repr(action.default)), "required": action.required}
            facts |= {"nargs": action.nargs, "choices": [*(action.choices or ())]}
            for flag in action.option_strings or [next(places)]:
                listed[f"{name} {flag}"] = facts
    return listed


def flat(record, path=""):
    """Return {dotted key: value} of nested dictionaries; the entries of a list share ``[]``."""
    if isinstance(record, dict) and record:
        parts = [flat(value, f"{path}.{key}".lstrip(".")) for key, value in record.items()]
    elif isinstance(record, list) and record and isinstance(record[0], dict):
        parts = [flat(entry, f"{path}[]") for entry in record]
    else:
        return {path: record}
    return {key: value for part in parts for key, value in part.items()}


def scenario_defaults(scheme, on_air):
    return flat(gr_relay.load_scenario(scheme, on_air=on_air).to_dict())


def stages(scheme):
    """Return each node's names for a Role Stage, in a release whose roles name their stages."""
    names = gr_relay.load_scenario(scheme, on_air=True).network().names
    roles = {name: gr_relay.Node.load(scheme, name).role for name in names}
    return {name: [*role.receive_chain(), *role.transmit_chain()] for name, role in roles.items()}


def json_keys(name, stored, folder):
    """Return the keys of what a command prints."""
    words = {
        "decode": [stored / "fbmc"],
        "measure": ["one-way", "--snr-db", 30, "--packets", 4],
        "run": ["one-way", "--snr-db", 30, "--send", stored / "scenario.toml", "--out", folder],
        "schemes": [],
        "simulate": ["one-way", "--snr-db", 0, "--trials", 10, "--workers", 1, *sets("relay=df")],
    }
    status, printed, errors = command(name, *words[name])
    assert status == 0, errors
    return sorted({_KEYS_THAT_ARE_DATA.sub(r"\1", key) for key in flat(printed)})


def grc_platform(cache):
    platform = Platform(version=gr.version(), prefs=gr.prefs())
    patterns = ("options.block.yml", "*.domain.yml")
    folders = map(Path, platform.config.block_paths)
    stock = [file for folder in folders for name in patterns for file in folder.glob(name)]
    usual, Constants.CACHE_FILE = Constants.CACHE_FILE, str(cache)
    try:
        platform.build_library([*map(str, stock), *map(str, paths.grc_blocks().glob("*.yml"))])
    finally:
        Constants.CACHE_FILE = usual
    return platform


def grc_block(platform, key):
    """Return a block's parameters, and the ports that it shows at their defaults."""
    flowgraph = platform.make_flow_graph()
    flowgraph.import_data(platform.parse_flow_graph(Constants.DEFAULT_FLOW_GRAPH))
    block = flowgraph.new_block(key)
    flowgraph.rewrite()
    written = yaml.safe_load((paths.grc_blocks() / f"{key}.block.yml").read_text())
    parameters = [block.params[entry["id"]] for entry in written.get("parameters", ())]
    ports = {}
    for side, shown in (("in", block.active_sinks), ("out", block.active_sources)):
        for port in shown:
            carries = f"{port.dtype} x {port.vlen}" if port.domain == "stream" else "message"
            ports[f"{side} {port.key}"] = [carries, bool(port.optional)]
    return {
        "defaults": {param.key: param.value for param in parameters},
        "options": {param.key: [*map(str, param.options)] for param in parameters if param.options},
        "ports": ports,
    }
