"""A node knows only what it received: not the links, the air's seed, or another's payload."""

import gc
import types

import pytest

import gr_relay
from gr_relay import Job, Node
from gr_relay.channel.settings import AirSettings, LinkSettings
from gr_relay.network import launcher
from gr_relay.scenario import Scenario
from gr_relay.schemes import Link
from gr_relay.schemes.registry import built_in_names
from network_runs import random_files

SEED = 7_654_321_987
SCHEMES = pytest.mark.parametrize("scheme", built_in_names())


def scenario_of(scheme):
    link = gr_relay.load_scenario(scheme, on_air=True).network().links[0]
    words = [f"seed={SEED}", f"links.{link.sender}.{link.receiver}.gain_db=-1.234"]
    return gr_relay.load_scenario(scheme, words, on_air=True)


def reachable(*roots):
    """Yield all that the roots hold, through closures too, but not through modules or classes."""
    seen, waiting = set(), list(roots)
    while waiting:
        item = waiting.pop()
        if id(item) not in seen and not isinstance(item, types.ModuleType | type):
            seen.add(id(item))
            yield item
            if isinstance(item, types.FunctionType):
                waiting += [*(item.__closure__ or ()), item.__defaults__]
            else:
                waiting += gc.get_referents(item)


def secrets_in(*roots):
    return [
        item
        for item in reachable(*roots)
        if isinstance(item, Link | LinkSettings | AirSettings | Scenario)
        or (isinstance(item, int | str) and str(SEED) in str(item))
    ]


@SCHEMES
@pytest.mark.parametrize("job", [Job(), Job(measure=10)], ids=["run", "measure"])
def test_what_decides_for_a_node_holds_neither_links_nor_seed(scheme, job):
    scenario = scenario_of(scheme)
    for name in scenario.network().names:
        node = Node(scenario, name, job)
        assert secrets_in(node.role, node.coordinator, node.chains) == []


def test_the_search_finds_them_behind_a_closure():
    node = Node(scenario_of("one-way"), "relay")
    node.role.shortcut = lambda: node
    found = secrets_in(node.role)
    assert SEED in found
    assert any(isinstance(item, Link) for item in found)


@SCHEMES
def test_a_nodes_process_is_told_its_own_file_and_nothing_of_the_air(scheme, tmp_path, monkeypatch):
    class EnoughError(Exception):
        pass

    scenario, orders = scenario_of(scheme), {}
    network = scenario.network()
    files = [str(file) for file in random_files(tmp_path, *range(1, len(network.flows) + 1))]

    def child(told, name, job, *_):
        orders[name] = repr((told.to_dict(), job))
        if len(orders) == len(network.names):
            raise EnoughError

    monkeypatch.setattr(launcher, "Child", child)
    monkeypatch.setattr(launcher, "_stop", lambda children: None)
    with pytest.raises(EnoughError):
        gr_relay.launch(scenario, Job(send=tuple(files), out=str(tmp_path / "out")))
    for name, order in orders.items():
        assert str(SEED) not in order and "-1.234" not in order
        assert [file in order for file in files] == [flow.sender == name for flow in network.flows]
