"""Who may join the air, and what becomes of messages that break its protocol."""

import struct
from contextlib import contextmanager

import numpy as np
import pytest
import zmq
from air_rig import CLEAN, PACED, PATIENCE, RATE, join, read, running, scenario_of, until

from gr_relay.air.keys import create_key
from gr_relay.air.server import Air
from gr_relay.bindings.air import AirError, Client, Role
from gr_relay.schemes.api.network import Station
from gr_relay.support.errors import InputError

HELLO, BURST, PROMISE, TAKEN, BYE, WELCOME, SAMPLES, STATUS, END = 1, 2, 3, 4, 5, 16, 17, 18, 19
HEADER = struct.Struct("<4sHBBqq")


def message(kind, flags=0, sample=0, count=0, payload=b"", version=1):
    """Written from docs/virtual-air.md, not from the client's code."""
    return HEADER.pack(b"RAIR", version, kind, flags, sample, count) + payload


def hello(name, role):
    return message(HELLO, role, count=1, payload=struct.pack("<dd", RATE, 0.5) + name)


@contextmanager
def raw_socket(kind=zmq.DEALER):
    with zmq.Context() as context, context.socket(kind) as socket:
        socket.linger, socket.rcvtimeo = 0, PATIENCE * 1000
        yield socket


def next_of_kind(socket, kind):
    while (reply := socket.recv())[6] != kind:
        pass
    return HEADER.unpack(reply[: HEADER.size]), reply[HEADER.size :]


@pytest.mark.parametrize(
    ("node", "role", "options", "reason"),
    [
        ("a", Role.source, {}, "the source of node 'a': the name is taken"),
        ("c", Role.source, {}, "node 'c': the nodes are a, b"),
        ("b", Role.sink, {"rate": 2e6}, "rate is 2000000 and the air's is 1920000"),
        ("b", Role.sink, {"antennas": 2}, "2 antennas and the air's scenario gives it 1"),
        ("b", Role.source, {"antennas": 1}, "1 antennas and the air's scenario gives it 2"),
        ("b", Role.tap, {"antennas": 3}, "3 antennas"),
    ],
)
def test_a_misfit_is_refused_and_named_while_the_run_goes_on(node, role, options, reason):
    with running(scenario_of(["a", Station("b", rx_antennas=2)], settings=PACED)) as air:
        source = join(air, "a", Role.source, buffer_seconds=10)
        with pytest.raises(AirError, match=reason):
            join(air, node, role, **options)
        then = join(air, "a", Role.probe).now()
        until(lambda: source.receive(10**5, PATIENCE)[0] >= then)
    assert air.outcome.result().refused_clients == 1
    assert any(reason in line for line in air.lines)


def test_a_client_written_from_the_manual_is_heard():
    with running(scenario_of(settings=CLEAN)) as air, raw_socket() as socket:
        others = [
            join(air, *seat) for seat in [("b", Role.source), ("b", Role.sink), ("a", Role.source)]
        ]
        socket.connect(air.address)
        socket.send(hello(b"a", 1))
        header, payload = next_of_kind(socket, WELCOME)
        rate, _, carrier, speed, _, *antennas = struct.unpack("<ddddqII", payload)
        assert (rate, round(carrier), speed, antennas) == (RATE, 915e6, 0, [1, 1])
        start = header[4] + 100_000
        socket.send(message(BURST, 7, start, 3, np.array([1, 2, 3], np.complex64).tobytes()))
        socket.send(message(PROMISE, 0, start + 50_000, 1))
        others[1].promise(start + 10, 0)
        others[1].leave()
        np.testing.assert_allclose(abs(read(others[0]).at(start, 4)[0]), [1, 2, 3, 0], atol=0.01)
        socket.send(message(BYE))
        assert next_of_kind(socket, END)[1] == b""


@pytest.mark.parametrize(
    ("frames", "reason"),
    [
        ([b"hello"], b"not of the air's protocol"),
        ([hello(b"a", 0), b"more"], b"not of the air's protocol"),
        ([message(HELLO, version=2)], b"wire version 2, not 1"),
        ([message(HELLO)[:10]], b"a message of 10 bytes"),
        ([hello(b"a", 9)], b"malformed message of kind 1"),
        ([message(PROMISE)], b"before its hello"),
        ([hello(b"\xff\x1b[2J", 0)], b"node '\xff?[2J'"),
    ],
)
def test_a_stranger_is_told_what_was_wrong(frames, reason):
    with running(scenario_of()) as air, raw_socket() as socket:
        socket.connect(air.address)
        socket.send_multipart(frames)
        assert reason in next_of_kind(socket, END)[1]
        join(air, "a", Role.source)
    assert any(reason.decode(errors="replace") in line for line in air.lines)


def test_a_nodes_bad_messages_are_dropped_one_by_one():
    bad = [
        message(BURST, 3, count=5, payload=bytes(39)),
        message(BURST, 3, count=5, payload=bytes(80)),
        message(BURST, 3, count=2**40, payload=bytes(8)),
        message(BURST, 3, count=2**17, payload=bytes(9 << 20)),
        message(BURST, 7, sample=-1, count=1, payload=bytes(8)),
        message(PROMISE, sample=2**51),
        message(TAKEN),
        message(SAMPLES),
        message(99),
        hello(b"b", 1),
    ]
    with running(scenario_of()) as air, raw_socket() as socket:
        socket.connect(air.address)
        for each in [
            hello(b"a", 1),
            *bad,
            message(BURST, 3, count=1, payload=bytes(8)),
            message(BYE),
        ]:
            socket.send(each)
        assert next_of_kind(socket, END)[1] == b""
    report = air.outcome.result()
    assert (report.malformed_messages, report.nodes["a"]["bursts"]) == (len(bad), 1)
    assert all("the sink of node 'a' sent" in line for line in air.lines)


def test_a_burst_timed_by_the_calendar_is_dropped_and_explained():
    with running(scenario_of()) as air:
        sink = join(air, "a", Role.sink)
        sink.send(np.ones(10), round(1.7e9 * RATE))
        sink.leave()
    assert air.outcome.result().nodes["a"]["late_bursts"] == 1
    assert any("take tx_time from rx_time" in line for line in air.lines)


@pytest.mark.parametrize("mode", ["paced", "lockstep"])
def test_the_air_outlives_a_node_that_sends_nonsense(mode):
    rng = np.random.default_rng(1)
    with running(scenario_of(settings={"air.mode": mode})) as air, raw_socket() as socket:
        ear, silent = join(air, "b", Role.source, buffer_seconds=10), join(air, "b", Role.sink)
        silent.promise(ear.now() + 10**6, 0)
        own = join(air, "a", Role.source)
        now = own.now()
        own.leave()
        socket.connect(air.address)
        socket.send(hello(b"a", 1))
        for turn in range(3000):
            kind, count = rng.choice([BURST, BURST, PROMISE]), rng.choice([0, 1, 17, 300])
            payload = rng.bytes(8 * count) if kind == BURST else b""
            sample = now + 100 * turn + rng.integers(50_000)
            mutated = bytearray(message(kind, rng.integers(8), sample, count, payload))
            if rng.random() < 0.3:
                mutated[rng.integers(HEADER.size)] ^= 1 << rng.integers(8)
            socket.send(mutated)
        socket.send(message(BYE))
        assert next_of_kind(socket, END)[1] == b""
        read(ear, 300_000)
    report = air.outcome.result()
    assert report.malformed_messages > 100
    assert min(report.nodes["a"][key] for key in ("bursts", "late_bursts")) > 0


def test_a_client_names_an_air_of_another_version():
    with raw_socket(zmq.ROUTER) as socket:
        client = Client(
            f"tcp://127.0.0.1:{socket.bind_to_random_port('tcp://127.0.0.1')}", "a", Role.source
        )
        socket.send_multipart([socket.recv_multipart()[0], message(WELCOME, version=7)])
        with pytest.raises(AirError, match="sent wire version 7, not 1"):
            client.join(PATIENCE)


def test_only_the_key_lets_a_client_in(tmp_path):
    key, other = tmp_path / "air.key", tmp_path / "other.key"
    create_key(key)
    create_key(other)
    assert key.stat().st_mode & 0o077 == 0
    with running(scenario_of(settings=PACED | {"air.key": key})) as air:
        for wrong in ("", str(other)):
            with pytest.raises(AirError, match="same key file"):
                join(air, "a", Role.source, key_file=wrong)
        assert read(join(air, "a", Role.source, key_file=str(key)), 1000).samples.any()
    other.write_text("a password")
    with pytest.raises(InputError, match="holds no CURVE key"):
        Air(scenario_of(settings={"air.key": other}))


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:*", "ipc://{}/air"])
def test_two_airs_do_not_share_an_address_and_a_closed_one_frees_it(tmp_path, address):
    with running(scenario_of(settings={"air.address": address.format(tmp_path)})) as air:
        same = scenario_of(settings={"air.address": air.address})
        with pytest.raises(InputError, match="end the other air"):
            Air(same)
        join(air, "a", Role.source)
    Air(same).close()


def test_an_ipc_address_never_replaces_a_file(tmp_path):
    (tmp_path / "notes").write_text("keep")
    with pytest.raises(InputError, match="is no socket"):
        Air(scenario_of(settings={"air.address": f"ipc://{tmp_path}/notes"}))
    assert (tmp_path / "notes").read_text() == "keep"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"radio.turnaround": "10 us"}, "radio.turnaround is 19 samples"),
        ({"air.doppler_hz": 50e3}, "at most 19200"),
        ({"nodes.b.frequency": "2.4 GHz"}, "a sends on 915000000 Hz and b listens on 2400000000"),
    ],
)
def test_scenarios_that_the_air_cannot_honour_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        Air(scenario_of(settings=settings))
