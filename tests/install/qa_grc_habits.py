"""GNU Radio Companion's checks and callbacks against the blocks that its programs make."""

import gc
import itertools
import re
import runpy

import numpy as np
from qa_grc_blocks import KEYS, drop, platform, qt_application  # noqa: F401

from netns import in_namespace

DOUBTFUL = {
    "int": ["-1", "0", "3", "5", "17", "70000"],
    "real": ["-1", "0", "1e7"],
    "raw": ["None", "3", "'text'"],
}
NEEDS_FILES = re.compile("recording_source|virtual_air|relay_node")


def made(platform, flowgraph, folder):  # noqa: F811
    """Return the compiled flowgraph's top block, or None if GRC shows an error."""
    flowgraph.rewrite()
    flowgraph.validate()
    if any("Port is not connected" not in text for _, text in flowgraph.iter_error_messages()):
        return None
    generator = platform.Generator(flowgraph, str(folder))
    generator.write()
    return runpy.run_path(generator.file_path)["flowgraph"]()


def own_parameters(block):
    return {key: param for key, param in block.params.items() if param.category != "Advanced"}


@in_namespace  # some blocks open sockets when they are made
def test_what_the_asserts_let_through_can_be_made(platform, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    qt_application()
    missed, caught = [], 0
    for key in itertools.filterfalse(NEEDS_FILES.search, KEYS):
        flowgraph, block = drop(platform, key)
        for name, param in own_parameters(block).items():
            default = param.value
            for value in DOUBTFUL.get(param.dtype, ()):
                if (
                    name not in ("antennas", "senders") or value != "70000"
                ):  # GRC would draw so many ports
                    param.set_value(value)
                try:
                    caught += made(platform, flowgraph, tmp_path) is None
                except Exception as error:
                    missed.append(f"{key}: {name}={value}: {error}")
            param.set_value(default)
    assert missed == [], "\n".join(missed)
    assert caught > 100


@in_namespace
def test_each_callback_runs_when_its_variable_changes(platform, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    qt_application()
    np.zeros(8, np.complex64).tofile("samples.cfile")
    called = []
    for key in KEYS:
        flowgraph, block = drop(platform, key)
        if key == "relay_recording_source":
            block.params["path"].set_value("samples.cfile")
            block.params["sample_rate"].set_value("1e6")
        templates = "".join(block.templates.get("callbacks", ()))
        names = re.findall(r"set_\w+\(\$\{(\w+)\}\)", templates)
        names = [name for name in names if block.params[name].dtype != "enum"]
        for name in names:
            variable = flowgraph.new_block("variable")
            variable.params["id"].set_value(f"new_{name}")
            variable.params["value"].set_value(block.params[name].to_code())
            block.params[name].set_value(f"new_{name}")
        top_block = made(platform, flowgraph, tmp_path) if names else None
        for name in names:
            assert f"self.new_{name})" in (tmp_path / "flowgraph.py").read_text(), (key, name)
            getattr(top_block, f"set_new_{name}")(getattr(top_block, f"new_{name}"))
            called.append((key, name))
        del top_block
        gc.collect()
    assert len(called) > 30
