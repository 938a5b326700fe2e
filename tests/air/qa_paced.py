"""A paced air, and the air and its nodes as processes that can be killed."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from air_rig import (
    CLEAN,
    PACED,
    PATIENCE,
    RATE,
    UNIT_GAIN_DB,
    join,
    read,
    running,
    scenario_of,
    until,
)

import gr_relay
from gr_relay.bindings.air import AirError, Client, Role
from gr_relay.support.errors import RunError

NODE = """
import sys
from gr_relay.bindings.air import Client, Role
clients = [Client(sys.argv[1], "a", role) for role in (Role.source, Role.sink)]
print("started", flush=True)
print(all(client.join(100) for client in clients), flush=True)
sys.stdin.read()
"""


@contextmanager
def process(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, *arguments], text=True, **pipes) as child:
        try:
            yield child
        finally:
            child.kill()


def join_and_be_killed(air):
    with process("-c", NODE, air.address) as node:
        assert [node.stdout.readline(), node.stdout.readline()] == ["started\n", "True\n"]


@contextmanager
def air_command(*arguments):
    words = [
        "-m",
        "gr_relay",
        "air",
        "one-way",
        "--set",
        "air.address=tcp://127.0.0.1:*",
        *arguments,
    ]
    with process(*words) as air:
        while "The air is at" not in (line := air.stderr.readline()):
            assert line
        air.address = line.split()[4]
        yield air


def amplitude_heard(source, sink):
    """Send as soon as possible, and return the amplitude at which that is heard."""
    assert sink.send(np.ones(2000))
    while (
        len(on := np.flatnonzero(abs(samples := source.receive(10**5, PATIENCE)[1][0]) > 0.05))
        < 100
    ):
        pass
    return np.median(abs(samples[on]))


def test_time_never_runs_ahead_of_the_wall_clock():
    began = time.monotonic()
    with running(scenario_of(settings=PACED | {"air.speed": 0.2})) as air:
        read(join(air, "a", Role.source), 40_000)
    assert 0.02 < air.outcome.result().air_seconds <= 0.2 * (time.monotonic() - began)


def test_a_late_burst_is_not_heard_and_a_timely_one_is():
    with running(scenario_of(settings=PACED | CLEAN)) as air:
        source, sink = join(air, "b", Role.source, buffer_seconds=10), join(air, "a", Role.sink)
        first = read(source, 40_000).first
        assert sink.send(np.full(10**6, 1), first)  # most of it still lies ahead
        assert sink.send(np.full(2000, 2))
        while not (
            loud := (samples := abs(source.receive(10**5, PATIENCE)[1]))[samples > 0.1]
        ).size:
            pass
    np.testing.assert_allclose(loud, 2, atol=0.01)
    counters = air.outcome.result().nodes["a"]
    assert (counters["late_bursts"], counters["bursts"]) == (1, 1)


def test_a_stream_that_runs_dry_is_an_underflow_and_goes_on():
    with running(scenario_of(settings=PACED | CLEAN)) as air:
        source, sink = join(air, "b", Role.source, buffer_seconds=10), join(air, "a", Role.sink)
        for level in (1, 2):
            assert sink.send(np.full(100, level), starts=level == 1, ends=level == 2)
            until(lambda level=level: np.any(abs(abs(source.receive(10**5, 1)[1]) - level) < 0.01))
            read(source, 1000)
    counters = air.outcome.result().nodes["a"]
    assert (counters["underflows"], counters["bursts"], counters["samples_sent"]) == (1, 1, 200)


def test_the_snr_changes_while_the_air_runs():
    with running(scenario_of(settings=PACED | CLEAN)) as air:
        source, sink = join(air, "b", Role.source, buffer_seconds=10), join(air, "a", Role.sink)
        assert amplitude_heard(source, sink) == pytest.approx(1, abs=0.01)
        read(source, 2000)
        air.set_snr_db(UNIT_GAIN_DB - 20)
        assert amplitude_heard(source, sink) == pytest.approx(0.1, abs=0.01)


def test_nodes_come_go_and_come_back_after_being_killed():
    with running(scenario_of(settings=PACED)) as air:
        join(air, "a", Role.source).leave()
        join_and_be_killed(air)
        until(lambda: sum("of node 'a' vanished" in line for line in air.lines) == 2)
        assert amplitude_heard(join(air, "b", Role.source), join(air, "a", Role.sink)) > 0.9


def test_lockstep_names_a_node_that_was_killed(tmp_path):
    address = f"ipc://{tmp_path}/air"
    with process("-c", NODE, address) as node:
        node.stdout.readline()
        with running(scenario_of(["a"], [], {"air.timeout": 1, "air.address": address})) as air:
            assert node.stdout.readline() == "True\n"
            node.kill()
            with pytest.raises(RunError, match="node 'a' was killed"):
                air.outcome.result(PATIENCE)


def test_ctrl_c_prints_the_report_tells_the_nodes_and_frees_the_port(tmp_path):
    key = tmp_path / "lab.key"
    with air_command("--format", "json", "--set", f"air.key={key}") as air:
        source = join(air, "relay", Role.source, key_file=str(key), buffer_seconds=10)
        read(source, 10_000)
        air.send_signal(signal.SIGINT)
        with pytest.raises(AirError, match="was stopped"):
            read(source)
        report = json.loads(air.stdout.read())
        assert air.wait() == 0
    assert report["air_seconds"] == report["air_samples"] / RATE
    assert [node["name"] for node in report["nodes"] if node["samples_heard"]] == ["relay"]
    socket.create_server(("127.0.0.1", int(air.address.rpartition(":")[2]))).close()


def test_nodes_notice_an_air_that_hangs_or_dies():
    with air_command() as air:
        patient = join(air, "relay", Role.source, buffer_seconds=10)
        hasty = Client(air.address, "relay", Role.tap, timeout=2)
        assert hasty.join(PATIENCE)
        air.send_signal(signal.SIGSTOP)
        with pytest.raises(AirError, match="has been silent for 2 s"):
            read(hasty)
        air.kill()
        with pytest.raises(AirError, match="has gone"):
            read(patient)


def test_an_air_that_was_starved_slips_and_does_not_race():
    began = time.monotonic()
    with air_command("--format", "json") as air:
        probe = join(air, "relay", Role.probe)
        read(join(air, "relay", Role.source), 10_000)
        air.send_signal(signal.SIGSTOP)
        time.sleep(0.3)  # the starvation itself
        air.send_signal(signal.SIGCONT)
        then = probe.now()
        until(lambda: probe.now() > then + 0.2 * RATE)
        air.send_signal(signal.SIGINT)
        report = json.loads(air.stdout.read())
    assert report["slipped_seconds"] > 0.2
    assert report["air_seconds"] + report["slipped_seconds"] < time.monotonic() - began


def test_an_air_inside_a_flowgraphs_process():
    settings = ["channel=awgn", "path_loss_exponent=0"]
    air = gr_relay.virtual_air("one-way", UNIT_GAIN_DB, "tcp://127.0.0.1:*", settings)
    try:
        ends = join(air, "relay", Role.source, buffer_seconds=10), join(air, "source", Role.sink)
        assert amplitude_heard(*ends) == pytest.approx(1, abs=0.01)
    finally:
        air.stop()
    assert air.report().nodes["source"]["bursts"] == 1
