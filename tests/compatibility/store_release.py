"""Store what a release offers, and files that it writes, for the compatibility tests.

Run it once for each release, with that release's package importable::

    PYTHONPATH=tests python tests/compatibility/store_release.py SOURCES

SOURCES is the release's source tree. Add to the result, ``releases/VERSION``, a ``blocks.cc`` that
makes each C++ block. Nothing there is edited afterwards.
"""

import importlib
import importlib.util
import inspect
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import offered
from gnuradio import blocks, gr

import gr_relay
from gr_relay.schemes.registry import built_in_names
from gr_relay.support import paths
from network_runs import command

COMMANDS = ("decode", "measure", "run", "schemes", "simulate")
WAVEFORMS = ("fbmc", "ofdm", "scfdma")
FRAMES = [
    {"modulation": "qpsk", "code": "conv", "sender": 1, "receiver": 2, "sequence": 7},
    {"modulation": "64qam", "code": "none", "sender": 3, "receiver": 0, "sequence": 300},
]
PACKET = b"A stored frame"


def is_module(name):
    try:
        return importlib.util.find_spec(name) is not None
    except ModuleNotFoundError:
        return False


def documented_modules(sources):
    """Return the modules that the manual, the examples or the GRC files name."""
    files = [sources / "README.md", *sources.glob("docs/**/*.md"), *sources.glob("grc/*")]
    text = "".join(file.read_text() for file in [*files, *sources.glob("examples/*/*.*")])
    names = set(re.findall(r"gr_relay(?:\.\w+)+", text))
    for module, imported in re.findall(r"from (gr_relay[\w.]*) import ([\w, ]+)", text):
        names |= {f"{module}.{name.strip()}" for name in imported.split(",")}
    names |= {name.rpartition(".")[0] for name in names}
    return sorted(filter(is_module, names - {"gr_relay"}))


def public_names(module):
    found = vars(importlib.import_module(module))
    tree = inspect.getsourcefile(sys.modules[module]) if "bindings" not in module else None
    assigned = (
        re.findall(r"^(\w+)(?::.*)? = ", Path(tree).read_text(), re.MULTILINE) if tree else ()
    )
    defined = [name for name, item in found.items() if getattr(item, "__module__", "") == module]
    return found.get("__all__") or sorted({n for n in (*assigned, *defined) if n[0] != "_"})


def python_api(sources):
    places = [f"gr_relay:{name}" for name in gr_relay.__all__]
    for module in documented_modules(sources):
        places += [f"{module}:{name}" for name in public_names(module)]
    listed, seen = {}, set()
    for place in places:
        item = offered.resolve(place)
        listed[place] = None
        is_ours = getattr(item, "__module__", "").startswith("gr_relay")
        if callable(item) and is_ours and item not in seen:
            seen.add(item)
            listed[place] = first_signature(item)
            for name in offered.members(item) if isinstance(item, type) else ():
                listed[f"{place}.{name}"] = first_signature(getattr(item, name))
    return listed


def first_signature(item):
    return next(iter(offered.signatures(item)), None) if callable(item) else None


def record_frames(folder, waveform):
    frame_format = gr_relay.FrameFormat(waveform)
    sender = gr_relay.FrameTransmitter(frame_format)
    bursts = [np.pad(sender.transmit(PACKET, **header), 100) for header in FRAMES]
    scenario = gr_relay.load_scenario("one-way", [f"waveform={waveform}"], on_air=True)
    recorder = gr_relay.recorder(folder / waveform, 1.92e6, 1, 2.45e9, scenario, frame_format)
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(0.2 * np.concatenate(bursts)), recorder)
    flowgraph.run()
    recorder.close()


def store_files(sources, folder):
    shutil.copy(sources / "examples/one-way/scenario.toml", folder)
    shutil.copy(sources / "examples/one-way/relay.grc", folder)
    for waveform in WAVEFORMS:
        record_frames(folder, waveform)
    sweep = ["--snr-db", "0,10", "--sweep", "relay=af,df", "--trials", 50, "--workers", 1]
    for words in (
        ["simulate", "one-way", *sweep, "--out", folder / "simulated.json"],
        ["simulate", "one-way", *sweep, "--out", folder / "simulated.csv"],
        ["measure", "one-way", "--snr-db", 12, "--packets", 10, "--out", folder / "measured.json"],
    ):
        status, _, errors = command(*words)
        assert status == 0, errors


def listings(sources, folder, scratch):
    platform, headers = offered.grc_platform(scratch / "cache.json"), sources / "include"
    keys = sorted(file.name.removesuffix(".block.yml") for file in paths.grc_blocks().iterdir())
    schemes = built_in_names()
    return {
        "python": python_api(sources),
        "headers": {
            str(file.relative_to(headers)): offered.declared_in(file)
            for file in sorted(headers.rglob("*.h"))
        },
        "flags": offered.flags(),
        "json": {name: offered.json_keys(name, folder, scratch) for name in COMMANDS},
        "grc": {key: offered.grc_block(platform, key) for key in keys},
        "stages": {scheme: offered.stages(scheme) for scheme in schemes},
        "scenarios": {
            f"{scheme} {use}": offered.scenario_defaults(scheme, use == "on-air")
            for scheme in schemes
            for use in ("simulated", "on-air")
        },
        "stored": {
            "scenario": offered.flat(gr_relay.load_scenario(folder / "scenario.toml").to_dict()),
            "frames": FRAMES,
            "packet": PACKET.decode(),
        },
    }


def main(sources):
    folder = Path(__file__).parent / "releases" / paths.version()
    folder.mkdir(parents=True)
    store_files(sources, folder)
    with tempfile.TemporaryDirectory() as scratch:
        for name, listing in listings(sources, folder, Path(scratch)).items():
            lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in listing.items()]
            (folder / f"offered-{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
