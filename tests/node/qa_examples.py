"""Every scheme on both virtual radios, and its example flowgraphs against the other nodes."""

import re
import sys
from pathlib import Path

import pytest

import gr_relay
from gr_relay.cli.commands.grc import environment
from gr_relay.schemes.registry import find_scheme, scheme_names
from gr_relay.support import paths
from grc_programs import compiled, read
from network_runs import GR_RELAY, ending, measure, processes, random_files, sets, transfer

SCHEMES = [name for name in scheme_names() if find_scheme(name).role]


def network_of(scheme):
    return gr_relay.load_scenario(scheme, on_air=True).network()


def sizes(scheme, size):
    return [size + flow for flow in range(len(network_of(scheme).flows))]


@pytest.mark.acceptance
@pytest.mark.parametrize("radio", ["virtual", "virtual-usrp"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_100_kb_arrive_in_every_flow(tmp_path, scheme, radio):
    transfer(tmp_path, scheme, sizes=sizes(scheme, 100_000), options=["--radio", radio])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_example_scenario_runs_on_virtual_usrps(tmp_path, scheme):
    scenario = paths.examples() / scheme / "scenario.toml"
    transfer(tmp_path, scenario, sizes=sizes(scheme, 3000), options=["--radio", "virtual-usrp"])


@pytest.mark.acceptance
@pytest.mark.parametrize("scheme", SCHEMES)
def test_measure_counts_fewer_errors_at_a_higher_snr(scheme):
    low, high = measure(scheme, snr_db="8,35", packets=40)
    assert high["ber"] < min(low["ber"], 0.05)


def role_of(name):
    """Nodes such as terminal-a and terminal-b, or relay1 and relay2, share a flowgraph."""
    return re.match(r"[a-z]+", name)[0]


def flowgraph_for(scheme, name):
    folder = paths.examples() / scheme
    candidates = [folder / f"{name}.grc", *sorted(folder.glob(f"{role_of(name)}*.grc"))]
    return next(file for file in candidates if file.exists())


def carry(folder, scheme, flowgraphs, settings=""):
    """Run the nodes in `flowgraphs` from GRC, the others as ``gr-relay node``."""
    network, programs = network_of(scheme), compiled(sorted(set(flowgraphs.values())), folder)
    files = dict(zip(network.flows, random_files(folder, *sizes(scheme, 3000)), strict=True))
    settings += f" air.mode=lockstep air.timeout=120 air.address=ipc://{folder}/air"
    with processes() as start:
        started = [start(*GR_RELAY, "air", scheme, *sets(settings))]
        for name in network.names:
            options = [w for f in files if f.sender == name for w in ("--send", files[f])]
            if any(flow.receiver == name for flow in files):
                options += ["--out", folder / name]
            if name not in flowgraphs:
                started.append(start(*GR_RELAY, "node", scheme, name, *sets(settings), *options))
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


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_flowgraphs_alone_carry_the_files(tmp_path, scheme):
    names = network_of(scheme).names
    carry(tmp_path, scheme, {name: flowgraph_for(scheme, name) for name in names})


@pytest.mark.acceptance
@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_flowgraphs_mix_with_the_command(tmp_path, scheme):
    names = network_of(scheme).names[::2]
    carry(tmp_path, scheme, {name: flowgraph_for(scheme, name) for name in names})


@pytest.mark.parametrize("example", ["relay_df.grc", "relay_python.grc"])
def test_other_relays_work_between_two_commands(tmp_path, example):
    carry(tmp_path, "one-way", {"relay": paths.examples() / "one-way" / example})


DRIVE_THE_DEMO = """
import sys
from PyQt5 import Qt
from one_way_demo import one_way_demo
from waiting import wait_until

application = Qt.QApplication([])
demo = one_way_demo(address=sys.argv[1], settings=sys.argv[2])
demo.start()
wait_until(lambda: demo.destination.traffic.done > 20_000 and demo.get_loss() < 0.5)
demo.set_snr_db(5)
wait_until(lambda: demo.get_loss() > 0.6)
demo.stop()
demo.wait()
"""


def test_the_demo_carries_packets_and_its_slider_sets_the_loss(tmp_path):
    compiled([paths.examples() / "one-way" / "demo.grc"], tmp_path)
    settings = "path_loss_exponent=0 frame.bytes=400 radio.turnaround=60ms channel=awgn"
    variables = environment() | {"QT_QPA_PLATFORM": "offscreen"}
    variables["PYTHONPATH"] += f":{tmp_path}:{Path(__file__).parents[1]}"
    with processes() as start:
        arguments = f"ipc://{tmp_path}/air", f"{settings} modulation=16qam"
        status, errors = ending(
            start(sys.executable, "-c", DRIVE_THE_DEMO, *arguments, env=variables)
        )
    assert status == 0, errors
