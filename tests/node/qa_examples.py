"""Every scheme on both virtual radios, and its example flowgraphs against the other nodes."""

import pytest

from example_runs import carry, example_scenario, flowgraph_for, network_of, sizes
from gr_relay.schemes.registry import find_scheme, scheme_names
from gr_relay.support import paths
from network_runs import measure, transfer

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
    names = network_of(example_scenario(scheme)).names
    carry(tmp_path, scheme, {name: flowgraph_for(scheme, name) for name in names})


@pytest.mark.acceptance
@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_flowgraphs_mix_with_the_command(tmp_path, scheme):
    names = network_of(example_scenario(scheme)).names[::2]
    carry(tmp_path, scheme, {name: flowgraph_for(scheme, name) for name in names})


@pytest.mark.parametrize("example", ["relay_df.grc", "relay_python.grc"])
def test_other_relays_work_between_two_commands(tmp_path, example):
    carry(tmp_path, "one-way", {"relay": paths.examples() / "one-way" / example})
