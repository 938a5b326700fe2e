"""Lockstep: the same samples whatever the timing, and a name for whoever holds up the run."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from air_rig import CLEAN, PATIENCE, TURNAROUND, join, link, noise, play, read, running, scenario_of

from gr_relay.bindings.air import AirError, Client, Role
from gr_relay.support.errors import RunError

NAMES = ("a", "b", "c")
ROUND, ROUNDS = 9000, 30
IMPATIENT = {"air.timeout": 1}


def chain(seed=1):
    links = [link("a", "b", "eva", delay=1.3), link("b", "c", "etu"), link("a", "c", "epa")]
    return scenario_of(NAMES, links, {"seed": seed, "air.doppler_hz": 30})


def echo_node(air, name, rng, slow):
    """Sends, a turnaround later, a part of what it heard: so any wrong bit spreads to all."""
    time.sleep(0.02 * rng.random())
    source, sink = join(air, name, Role.source), join(air, name, Role.sink)
    for bursts in range(1, ROUNDS + 1):
        heard = read(source, ROUND)
        now = heard.first + ROUND
        burst = heard.samples[0, -4000:] / np.std(heard.samples)
        actions = [
            lambda burst=burst, now=now: send_in_pieces(sink, burst, now + TURNAROUND - 4500, rng),
            lambda now=now, bursts=bursts: sink.promise(now + TURNAROUND, bursts),
        ]
        for index in rng.permutation(2):
            time.sleep(0.002 * rng.random() * slow)
            actions[index]()
    source.leave()
    sink.leave()


def send_in_pieces(sink, burst, start, rng):
    pieces = np.split(burst, np.sort(rng.choice(np.arange(1, len(burst)), 3, replace=False)))
    for index, piece in enumerate(pieces):
        assert sink.send(piece, start, starts=index == 0, ends=index == 3)


def run_chain(scenario, timing, slow=None, tap=False):
    rngs = [np.random.default_rng([timing, index]) for index in range(3)]
    with running(scenario) as air, ThreadPoolExecutor(3) as pool:
        stalled = join(air, "b", Role.tap, buffer_seconds=0) if tap else None
        nodes = [
            pool.submit(echo_node, air, name, rng, name == slow)
            for name, rng in zip(NAMES, rngs, strict=True)
        ]
        for node in nodes:
            node.result(PATIENCE)
        if stalled:
            stalled.leave()
        return air.outcome.result(PATIENCE)


def test_the_digest_depends_on_the_seed_and_on_nothing_else():
    reference = run_chain(chain(), timing=0)
    assert all(node["bursts"] == ROUNDS for node in reference.nodes.values())
    for timing, slow in enumerate(NAMES, 1):
        assert run_chain(chain(), timing, slow) == reference
    assert run_chain(chain(), timing=4, tap=True) == reference
    assert run_chain(chain(seed=2), timing=0).air_digest != reference.air_digest


def test_one_changed_sample_changes_the_digest():
    x = noise(1, 1000)
    y = x + 1e-3 * (np.arange(1000) == 500)
    digests = {play(scenario_of(), {"a": [(0, z)]}, 80_000).report.air_digest for z in (x, x, y)}
    assert len(digests) == 2


def test_a_node_hears_up_to_its_last_promise_and_a_tap_hears_the_same():
    with running(scenario_of()) as air:
        tap = join(air, "a", Role.tap)
        sources = [join(air, name, Role.source) for name in "ab"]
        ends = {"a": sources[0].now() + 50_000, "b": sources[1].now() + 200_000}
        for name, end in ends.items():
            sink = join(air, name, Role.sink)
            sink.promise(end, 0)
            sink.leave()
        heard = [read(source).samples for source in sources]
        np.testing.assert_array_equal(read(tap).samples, heard[0])
        report = air.outcome.result(PATIENCE)
    assert heard[0].shape[1] == report.nodes["a"]["samples_heard"] == 50_000
    assert heard[1].shape[1] == report.nodes["b"]["samples_heard"] == 200_000


def test_a_burst_may_be_longer_than_the_window():
    x = noise(1, 600_000)
    with running(scenario_of(settings=CLEAN)) as air, ThreadPoolExecutor(1) as pool:
        own, ear = join(air, "a", Role.source), join(air, "b", Role.source)
        start = own.now() + TURNAROUND
        own.leave()
        silent, sink = join(air, "b", Role.sink), join(air, "a", Role.sink, buffer_seconds=0)
        silent.promise(start + len(x), 0)
        silent.leave()
        heard = pool.submit(read, ear)
        sink.promise(start + len(x), 1)
        for offset in range(0, len(x), 10_000):
            assert sink.send(x[offset:][:10_000], start, offset == 0, offset + 10_000 == len(x))
        sink.leave()
        samples = heard.result(PATIENCE).at(start, len(x))[0]
    np.testing.assert_allclose(abs(samples), abs(x), atol=0.006)


def test_bursts_that_break_the_order_or_the_first_promise_are_late():
    one = np.ones(100)
    bursts = {"a": [(-2 * TURNAROUND, one), (1000, one), (1050, one), (1100, one)]}
    played = play(scenario_of(settings=CLEAN | {"seed": 5}), {"a": bursts["a"][1:]}, 2000)
    assert np.count_nonzero(abs(played.heard["b"].samples) > 0.5) == 200
    assert played.report.nodes["a"]["late_bursts"] == 1
    assert play(scenario_of(), bursts, 2000).report.nodes["a"]["late_bursts"] == 2


def test_nodes_may_start_before_the_air(tmp_path):
    address = f"ipc://{tmp_path}/air"
    source, sink = (Client(address, "A", role, timeout=0) for role in (Role.source, Role.sink))
    assert not source.join(0.05)
    with running(scenario_of(["a"], [], {"air.address": address})) as air:
        assert sink.join(PATIENCE)
        assert source.join(PATIENCE)
        sink.leave()
        assert read(source).samples.shape == (1, TURNAROUND)
        air.outcome.result(PATIENCE)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("roles", "promise", "complaint"),
    [
        ([], None, "never joined"),
        ([Role.source], None, "joined with a source but no sink"),
        ([Role.sink], None, "joined with a sink but no source"),
        ([Role.source, Role.sink], None, "fell silent"),
        ([Role.source, Role.sink], 1, "promised a burst that never came"),
        ([Role.source, Role.sink], 0, "stopped reading its samples"),
    ],
)
def test_the_node_that_holds_up_the_run_is_named_to_everyone(tmp_path, roles, promise, complaint):
    address = f"ipc://{tmp_path}/air"
    scenario = scenario_of(settings=IMPATIENT | {"air.address": address})
    good = [Client(address, "a", role, buffer_seconds=5) for role in (Role.source, Role.sink)]
    bad = [Client(address, "b", role, buffer_seconds=0) for role in roles]
    good[1].promise(10**9, 0)
    if promise is not None:
        bad[1].promise(10**9, promise)
    with running(scenario) as air:
        with pytest.raises(AirError, match="node 'b'"):
            read(good[0])
        bad.clear()
        with pytest.raises(RunError, match=f"of air time: node 'b' {complaint}$"):
            air.outcome.result(PATIENCE)


def test_a_node_that_left_cannot_come_back():
    with running(scenario_of()) as air:
        clients = [join(air, name, role) for name in "ab" for role in (Role.source, Role.sink)]
        clients[1].send(np.ones(10))
        clients[1].leave()
        with pytest.raises(AirError, match="cannot rejoin"):
            join(air, "a", Role.sink)
