"""Whatever passes a CRC, a node neither crashes, nor hangs, nor writes outside its folder."""

import os
import random
from contextlib import suppress

import pytest

import gr_relay
from gr_relay import Job, Node, Pdu
from gr_relay.node.arq import HEADER
from gr_relay.node.control_frame import Ack, ControlFrame, FlowState, PeerNews
from gr_relay.support.errors import RunError

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 10))


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([0, 0, 1, 2, 20])):
        data[rng.randrange(len(data))] = rng.choice([0, 1, 0x7C, 0x7F, 0xFF, rng.randrange(256)])
    return bytes(data[: rng.choice([len(data)] * 9 + [rng.randrange(len(data))])])


def control_frame(rng, node, now):
    """A frame that a neighbour could have sent just now, perhaps damaged."""
    table, plane = node.plan.timetable, node.plane
    group = now // table.group_samples
    ack = Ack(
        group, 1, rng.randrange(99), rng.randrange(3), FlowState.LISTENING, rng.getrandbits(9)
    )
    peers = (PeerNews(0, 1.0),) * 3
    frame = ControlFrame(plane.epoch or 7, group, group, 0, 0, False, 0.0, 0, peers, (ack,))
    timing = {"sample": table.control_start(group), "arrival": 128.0, "end": now}
    figures = {"cfo_hz": rng.uniform(-45e3, 45e3), "snr_db": rng.uniform(-50, 150)}
    data = mutated(rng, node.plan.codec.pack(frame))
    return Pdu.of_bytes(data, crc_ok=True, sender=rng.randrange(4), **timing, **figures)


def packet(rng, number):
    body = rng.choice([b"N../name", b"Ddata", b"Ddata", b"Ddata", b"Pdatagram"])
    return mutated(rng, HEADER.pack(0, 1, number, len(body)) + body)


def feed(rng, node):
    coordinator, windows, packets = node.coordinator, [], 0
    node.publish = lambda port, pdu: windows.append(pdu) if port == "windows" else None
    coordinator.start(0)
    for now in range(20_000, 2_000_000, 20_000):
        coordinator.control.add(control_frame(rng, node, now))
        coordinator.control.heard_until = now
        while windows:
            meta = windows.pop(0).meta | {"crc_ok": True, "detected": True}
            coordinator.windows.add(Pdu.of_bytes(packet(rng, packets // 2), **meta))
            packets += 1
        coordinator.advance()


@pytest.mark.parametrize("sync", ["beacon", "shared-clock"])
@pytest.mark.parametrize("name", ["source", "relay", "destination"])
def test_damaged_control_frames_and_packets_do_no_harm(tmp_path, name, sync):
    scenario = gr_relay.load_scenario("one-way", [f"radio.sync={sync}"], on_air=True)
    job = Job(send=(__file__,) if name == "source" else (), out=str(tmp_path / "out"))
    heard = 0
    for seed in range(ROUNDS):
        node = Node(scenario, name, job)
        with suppress(RunError):  # a clear message is a right answer
            feed(random.Random(seed), node)
        node.close()
        heard += node.plane.frames_heard.total()
    assert heard > 0
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_a_node_that_has_lost_the_master_leaves_room_for_a_new_beacon():
    scenario = gr_relay.load_scenario("one-way", ["frame.join_timeout=0"], on_air=True)
    node, groups = Node(scenario, "relay"), []
    node.publish = lambda port, pdu: (
        groups.append(pdu.meta["sequence"]) if port == "control_out" else None
    )
    node.role.listen = lambda turn: None
    beacon = ControlFrame(7, 0, 0, 0, 255, False, 0.0, 0, (PeerNews(),) * 3, (Ack(),))
    heard = {"sample": 0, "arrival": 128.0, "end": 5000, "cfo_hz": 0.0, "snr_db": 20.0}
    node.coordinator.start(0)
    node.coordinator.control.add(
        Pdu.of_bytes(node.plan.codec.pack(beacon), crc_ok=True, sender=0, **heard)
    )
    for group in range(330):
        node.coordinator.control.heard_until = node.plan.timetable.control_start(group)
        node.coordinator.advance()
    assert [group for group in groups if group < 24] == list(range(4, 24, 3))  # 1 is too soon
    assert 30 < sum(group >= 30 for group in groups) < 70  # of its 100 slots
