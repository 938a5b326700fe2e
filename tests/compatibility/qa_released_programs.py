"""A program or a flowgraph that was written against a release keeps working.

``releases/`` holds what each release offered. More is allowed; less or other is not.
"""

import gc
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import offered
import pytest

import gr_relay
from netns import in_namespace
from network_runs import GR_RELAY

HERE = Path(__file__).parent
INCLUDE = HERE.parents[1] / "include"
pytestmark = pytest.mark.parametrize(
    "release", sorted(HERE.glob("releases/*")), ids=lambda p: p.name
)


def listing(release, name):
    listed = json.loads((release / f"offered-{name}.json").read_text())
    assert listed
    return listed


def changes(then, now):
    """Return the entries of ``then`` that ``now`` lacks or has otherwise."""
    return {
        key: (value, now.get(key, "missing"))
        for key, value in then.items()
        if key not in now or now[key] != value
    }


def takes_the_same_calls(then, now):
    if "..." in now:  # it passes them on; a block is tried by the next test
        return True
    by_place = list(then)[: [*then, "*"].index("*")]
    defaults = {key: value for key, value in then.items() if value != offered.REQUIRED}
    defaults.pop("*", None)
    return (
        list(now)[: len(by_place)] == by_place
        and then.keys() - {"*"} <= now.keys()
        and all(value in (now[key], offered.UNPRINTABLE) for key, value in defaults.items())
        and not any(now[key] == offered.REQUIRED for key in now.keys() - then.keys())
        and not any(now[key] == offered.REQUIRED for key in defaults)
    )


def test_python_names_and_arguments_stay(release):
    broken = {}
    for place, then in listing(release, "python").items():
        try:
            item = offered.resolve(place)
        except (AttributeError, ImportError) as error:
            broken[place] = error
            continue
        ways = [] if then is None else offered.signatures(item)
        if ways and not any(takes_the_same_calls(then, now) for now in ways):
            broken[place] = then, ways
    assert broken == {}
    exported = [place for place in listing(release, "python") if place.startswith("gr_relay:")]
    assert {place.split(":")[1].split(".")[0] for place in exported} <= set(gr_relay.__all__)


def required_arguments(name, folder):
    np.zeros(8, np.complex64).tofile(folder / "samples.cfile")
    on_air = name.startswith("air_")
    return {
        "address": f"ipc://{folder}/air",
        "codes": gr_relay.SpreadingCodes(),
        "delays": [0.0],
        "fft_size": 128,
        "format": gr_relay.FrameFormat(),
        "function": lambda pdu: pdu,
        "node": "relay" if on_air else gr_relay.Node.load("one-way", "relay"),
        "path": folder / ("heard" if name == "recorder" else "samples.cfile"),
        "powers": [1.0],
        "sample_rate": 1.92e6,
        "used": list(range(-36, 36)),
    }


@in_namespace  # some blocks open sockets when they are made
def test_blocks_are_made_from_the_released_arguments_by_name_and_by_place(release, tmp_path):
    python, made = listing(release, "python"), []
    for place, then in python.items():
        name = place.removeprefix("gr_relay:")
        if not (name.isidentifier() and offered.is_block(kind := getattr(gr_relay, name))):
            continue
        values = required_arguments(name, tmp_path)
        needed = [key for key in then if then[key] == offered.REQUIRED]
        least = {key: values[key] for key in needed}
        least |= {"sample_rate": 1e6} if name == "recording_source" else {}
        most = {key: value for key, value in then.items() if key != "*"} | least
        by_place = [most[key] for key in list(then)[: [*then, "*"].index("*")]]
        for block in (kind(**least), kind(**most), kind(*by_place)):
            assert block.to_basic_block() is not None
        made.append(name)
        del block
        gc.collect()
    assert len(made) > 45


def test_headers_keep_their_declarations(release):
    lost = {}
    for name, then in listing(release, "headers").items():
        header = INCLUDE / name
        lost[name] = set(then) - set(declared_through(header)) if header.exists() else "missing"
    assert {name: names for name, names in lost.items() if names} == {}


def declared_through(header):
    """A declaration may move into a header that the released one includes."""
    lines = header.read_text().splitlines()
    ours = [line.split("<")[1].split(">")[0] for line in lines if "include <gnuradio/relay" in line]
    return offered.declared_in(header) + [n for h in ours for n in declared_through(INCLUDE / h)]


@pytest.mark.acceptance
@pytest.mark.skipif(not shutil.which("c++"), reason="needs a compiler")
def test_a_program_in_cpp_still_compiles(release):
    words = ["c++", "-std=c++17", "-fsyntax-only", f"-I{INCLUDE}", release / "blocks.cc"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_commands_keep_their_flags(release):
    then, now = listing(release, "flags"), offered.flags()
    for flag in then.keys() & now.keys():
        if set(then[flag]["choices"]) <= set(now[flag]["choices"]) or not now[flag]["choices"]:
            now[flag] = now[flag] | {"choices": then[flag]["choices"]}
    assert changes(then, now) == {}
    commands = {flag.split()[0] for flag in then}
    added = [flag for flag in now.keys() - then.keys() if flag.split()[0] in commands]
    assert [flag for flag in added if now[flag]["required"]] == []


@pytest.mark.parametrize("name", ["decode", "measure", "run", "schemes", "simulate"])
def test_commands_keep_their_json_keys(release, name, tmp_path):
    printed = offered.json_keys(name, release, tmp_path)
    assert set(listing(release, "json")[name]) - set(printed) == set()


def test_scenarios_keep_their_keys_and_defaults(release):
    for case, then in listing(release, "scenarios").items():
        scheme, use = case.split()
        assert changes(then, offered.scenario_defaults(scheme, use == "on-air")) == {}, case


def test_grc_blocks_keep_their_parameters_and_ports(release, tmp_path):
    platform, broken = offered.grc_platform(tmp_path / "cache.json"), {}
    for key, then in listing(release, "grc").items():
        now = offered.grc_block(platform, key)
        ports = {port: carries for port, (carries, _) in now["ports"].items()}
        optional = {port for port, (_, is_optional) in then["ports"].items() if is_optional}
        broken[key] = [
            *changes(then["defaults"], now["defaults"]).items(),
            *changes({port: facts[0] for port, facts in then["ports"].items()}, ports).items(),
            *(
                f"{port} must now be connected"
                for port, (_, is_optional) in now["ports"].items()
                if not is_optional and (port in optional or port not in then["ports"])
            ),
            *(
                f"{name} lacks {option}"
                for name, options in then["options"].items()
                for option in set(options) - set(now["options"].get(name, options))
            ),
        ]
    assert {key: found for key, found in broken.items() if found} == {}


def test_role_stages_keep_their_names(release):
    for scheme, nodes in listing(release, "stages").items():
        for name, stages in nodes.items():
            node = gr_relay.Node.load(scheme, name)
            for stage in stages:
                assert gr_relay.role_stage(node, stage).to_basic_block() is not None


def test_a_saved_flowgraph_compiles(release, tmp_path):
    words = [*GR_RELAY, "grc", "--compile", tmp_path, release / "relay.grc"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    (program,) = tmp_path.glob("*.py")
    compile(program.read_text(), program.name, "exec")
