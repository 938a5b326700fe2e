"""Every scheme on both virtual radios, and its example flowgraphs against the other nodes."""

import sys
from pathlib import Path

import pytest

from example_runs import carry, flowgraph_for, network_of, sizes
from gr_relay.cli.commands.grc import environment
from gr_relay.schemes.registry import find_scheme, scheme_names
from gr_relay.support import paths
from grc_programs import compiled
from network_runs import ending, measure, processes, transfer

SCHEMES = [name for name in scheme_names() if find_scheme(name).role]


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
