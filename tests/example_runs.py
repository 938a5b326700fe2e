"""Carrying files through the example flowgraphs of a scheme's nodes."""

import re
import sys
from pathlib import Path

import gr_relay
from gr_relay.cli.commands.grc import environment
from gr_relay.support import paths
from grc_programs import compiled, read
from network_runs import GR_RELAY, ending, processes, random_files, sets


def example_scenario(scheme):
    return paths.examples() / scheme / "scenario.toml"


def network_of(scenario):
    return gr_relay.load_scenario(str(scenario), on_air=True).network()


def sizes(scenario, size):
    return [size + flow for flow in range(len(network_of(scenario).flows))]


def role_of(name):
    """Nodes such as terminal-a and terminal-b, or relay1 and relay2, share a flowgraph."""
    return re.match(r"[a-z]+", name)[0]


def flowgraph_for(scheme, name, examples=None):
    folder = (examples or paths.examples()) / scheme
    candidates = [folder / f"{name}.grc", *sorted(folder.glob(f"{role_of(name)}*.grc"))]
    return next(file for file in candidates if file.exists())


def carry(folder, scheme, flowgraphs, settings="", scenario=None):
    """Run the nodes in `flowgraphs` from GRC, the others as ``gr-relay node``."""
    scenario = scenario or example_scenario(scheme)
    network, programs = network_of(scenario), compiled(sorted(set(flowgraphs.values())), folder)
    files = dict(zip(network.flows, random_files(folder, *sizes(scenario, 3000)), strict=True))
    settings += f" air.mode=lockstep air.timeout=120 air.address=ipc://{folder}/air"
    with processes() as start:
        started = [start(*GR_RELAY, "air", scenario, *sets(settings))]
        for name in network.names:
            options = [w for f in files if f.sender == name for w in ("--send", files[f])]
            if any(flow.receiver == name for flow in files):
                options += ["--out", folder / name]
            if name not in flowgraphs:
                started.append(start(*GR_RELAY, "node", scenario, name, *sets(settings), *options))
                continue
            if any(block["name"] == "node_name" for block in read(flowgraphs[name])["blocks"]):
                options += ["--node-name", name]
            program = [sys.executable, programs[flowgraphs[name]], "--settings", settings]
            started.append(start(*program, *options, env=environment()))
        for process in reversed(started):
            status, errors = ending(process, 250)
            assert status == 0, errors
    for flow, file in files.items():
        assert Path(folder, flow.receiver, file.name).read_bytes() == file.read_bytes()
