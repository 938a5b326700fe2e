"""Every GRC file, as GNU Radio Companion itself loads, checks and compiles it."""

import functools
import gc
import runpy
from pathlib import Path

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import gr
from gnuradio.grc.core import Constants, schema_checker
from gnuradio.grc.core.platform import Platform

import gr_relay
from gr_relay.support import paths
from netns import in_namespace

FILES = sorted(paths.grc_blocks().glob("*.yml"))
KEYS = [file.name.removesuffix(".block.yml") for file in FILES]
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
STOCK_FILES = ("options.block.yml", "variable.block.yml", "*.domain.yml")


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    platform = Platform(version=gr.version(), prefs=gr.prefs())
    folders = [Path(folder) for folder in platform.config.block_paths]
    stock = [file for folder in folders for name in STOCK_FILES for file in folder.glob(name)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Constants, "CACHE_FILE", str(tmp_path_factory.mktemp("grc") / "cache.json"))
        platform.build_library([str(file) for file in stock + FILES])
    return platform


@functools.cache
def qt_application():
    """It must exist before any widget, and outlive them all."""
    from PyQt5.QtWidgets import QApplication

    return QApplication(["tests", "-platform", "offscreen"])


def drop(platform, key):
    """Return a new flowgraph with the block at its defaults, and any variable that they name."""
    flowgraph = platform.make_flow_graph()
    flowgraph.import_data(platform.parse_flow_graph(Constants.DEFAULT_FLOW_GRAPH))
    flowgraph.options_block.params["id"].set_value("flowgraph")
    block = flowgraph.new_block(key)
    has_window = block.label.startswith("QT GUI")
    mode = "qt_gui" if has_window else "no_gui"
    flowgraph.options_block.params["generate_options"].set_value(mode)
    block.params["id"].set_value("under_test")
    words = {param.value.partition(".")[0] for param in block.params.values()}
    for other in KEYS:
        name = other.removeprefix("relay_")
        if platform.blocks[other].value and name in words:
            flowgraph.new_block(other).params["id"].set_value(name)
    flowgraph.rewrite()
    flowgraph.validate()
    return flowgraph, block


@pytest.mark.parametrize("file", FILES, ids=KEYS)
def test_file_is_well_formed_and_documented(file):
    data = yaml.safe_load(file.read_text())
    checker = schema_checker.Validator(schema_checker.BLOCK_SCHEME)
    checker.run(data)
    assert checker.messages == []
    assert file.name == f"{data['id']}.block.yml"
    assert data["id"].startswith("relay_")
    assert len(data["documentation"].split()) >= 10


def test_blocks_form_one_tree_with_distinct_labels(platform):
    for key in KEYS:
        root, category, *rest = platform.blocks[key].category
        assert (root, category in CATEGORIES, len(rest)) == ("Relay", True, category == "Schemes")
    assert len({platform.blocks[key].label for key in KEYS}) == len(KEYS) > 0


@pytest.mark.parametrize("key", KEYS)
def test_defaults_are_valid(platform, key):
    flowgraph, _ = drop(platform, key)
    errors = [f"{part}: {message}" for part, message in flowgraph.iter_error_messages()]
    assert [error for error in errors if "Port is not connected" not in error] == []


def is_block(item):
    kinds = (gr.gr_python.basic_block, gr.gateway.gateway_block, gr.hier_block2)
    return isinstance(item, type) and issubclass(item, kinds) and not issubclass(item, gr.top_block)


def test_every_exported_block_has_a_file():
    templates = "".join(file.read_text() for file in FILES)
    blocks = [name for name in dir(gr_relay) if is_block(getattr(gr_relay, name))]
    assert blocks
    assert [name for name in blocks if f"gr_relay.{name}(" not in templates] == []


@in_namespace  # some blocks open sockets when they are made
def test_defaults_compile_and_make_blocks_with_the_ports_shown(platform, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qt_application()
    np.zeros(8, np.complex64).tofile("samples.cfile")
    for key in KEYS:
        flowgraph, block = drop(platform, key)
        if key == "relay_recording_source":  # it has no default for what to replay
            block.params["path"].set_value("samples.cfile")
            block.params["sample_rate"].set_value("1e6")
            flowgraph.rewrite()
        generator = platform.Generator(flowgraph, str(tmp_path))
        generator.write()
        top_block = runpy.run_path(generator.file_path)["flowgraph"]()
        if block.active_sinks or block.active_sources:
            check_ports(key, block, top_block.under_test)
        del top_block
        gc.collect()


def check_ports(key, block, made):
    core = made.to_basic_block()
    for ports, signature in (
        (block.active_sinks, core.input_signature()),
        (block.active_sources, core.output_signature()),
    ):
        streams = [port for port in ports if port.domain == "stream"]
        assert len(streams) >= signature.min_streams(), key
        for index, port in enumerate(streams):
            assert port.item_size == signature.sizeof_stream_item(index), key
        for port in ports:
            if port.domain == "message":
                name = pmt.intern(port.key)
                assert core.has_msg_port(name) or core.message_port_is_hier(name), (key, port.key)
