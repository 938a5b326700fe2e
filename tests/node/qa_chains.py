"""The blocks that run a node's chains, and what its stock roles make of them."""

import math
from collections import Counter

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from qa_slot_clock import run_to_the_end

import gr_relay
from gr_relay import Job, Node, NodeFlowgraph, Pdu
from gr_relay.air.server import Air
from gr_relay.bindings.node_blocks import is_processor, slot_timer
from gr_relay.node.chains import chains_of
from gr_relay.node.slot_clock import slot_clock
from gr_relay.schemes.registry import built_in_names
from gr_relay.schemes.roles.tally import Tally
from gr_relay.support.errors import InputError
from network_runs import GR_RELAY, processes
from waiting import wait_until


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)
    wait_until(lambda: not block.nmsgs(pmt.intern(port)))


def test_the_timer_wakes_only_when_time_and_windows_have_both_come():
    calls, alarms = [], iter([(100, 2, 1000), (300, 3, 400), (9999, 0, 9999)])

    def decide(origin, heard_until, frames, windows):
        calls.append((origin, heard_until, len(frames), len(windows)))
        return next(alarms)

    def tick(heard_until, frames):
        post(timer, "ticks", pmt.cons(pmt.from_uint64(heard_until), pmt.from_uint64(frames)))

    graph, timer = gr.top_block(), slot_timer(decide, print)
    graph.msg_connect(timer, "windows", blocks.message_debug(), "store")
    graph.start()
    post(timer, "ticks", pmt.from_uint64(7))
    for number in (1, 2):
        tick(40 * number, 0)
        post(timer, "data_in", Pdu.of_bytes(b"", window=number).to_pmt())
    tick(120, 1)  # it counts only once its frame has come
    post(timer, "control_in", Pdu.of_bytes(b"x").to_pmt())
    tick(350, 1)
    tick(400, 1)  # window 3 never comes
    wait_until(lambda: len(calls) == 3)
    graph.stop()
    graph.wait()
    assert calls == [(7, -1, 0, 0), (7, 120, 1, 2), (7, 400, 0, 0)]


@pytest.mark.parametrize("scheme", built_in_names())
def test_a_built_in_scheme_has_no_python_in_its_chains(scheme):
    scenario = gr_relay.load_scenario(scheme, on_air=True)
    for name in scenario.network().names:
        role = Node(scenario, name).role
        chains = [
            *role.chains().values(),
            role.receive_chain().values(),
            role.transmit_chain().values(),
        ]
        steps = [step for chain in chains for step in chain]
        assert steps
        assert all(is_processor(step.to_basic_block()) for step in steps)


def test_python_runs_once_for_a_slot_however_many_ticks_there_are(tmp_path, monkeypatch):
    wakes, wake = Counter(), slot_clock._wake

    def counted(clock, *news):
        wakes[clock._node.name] += 1
        return wake(clock, *news)

    monkeypatch.setattr(slot_clock, "_wake", counted)
    words = (
        f"radio.turnaround=1ms frame.bytes=4000 air.mode=lockstep air.address=ipc://{tmp_path}/air"
    )
    scenario = gr_relay.load_scenario("one-way", words.split(), on_air=True)
    nodes = [Node(scenario, name, Job(measure=20)) for name in scenario.network().names]
    report = run_to_the_end(Air(scenario), {node.name: NodeFlowgraph(node) for node in nodes})
    counts = nodes[0].report()["node"]
    timetable = nodes[0].plan.timetable
    slots = timetable.rounds_in(report.air_samples) + counts["control_frames_sent"]
    assert wakes["source"] <= slots + 3
    assert report.air_seconds / 0.0005 > 20 * slots  # the air's steps, each of which is a tick


def test_a_drawn_chain_replaces_the_schemes_while_it_is_active():
    node, sink = Node.load("one-way", "source"), blocks.message_debug()
    graph = gr.top_block()
    start, end = gr_relay.chain_start(node, "source"), gr_relay.chain_end(node, ["source"])
    marker = gr_relay.pdu_function(lambda pdu: pdu.replace(pdu.data, drawn=True))
    chains = chains_of(node, sending=True)
    for before, after in ((start, marker), (marker, end)):
        graph.msg_connect(before, "out", after, "in")
    graph.msg_connect(chains, "out", sink, "store")
    graph.start()
    for count, active in enumerate((True, False, True), 1):
        start.set_active(active)
        post(node.routers[True], "in", Pdu.of_bytes(b"abc", slot="source").to_pmt())
        wait_until(lambda count=count: sink.num_messages() == count)
    graph.stop()
    graph.wait()
    answers = [Pdu.from_pmt(sink.get_message(index)) for index in range(3)]
    assert ["drawn" in answer.meta for answer in answers] == [True, False, True]
    assert answers[1].data.size == node.frame_format.burst_samples(3)


@pytest.mark.parametrize(
    ("slots", "named"),
    [("sorce", "source"), ("source relay", "either send or listen"), (3, "slots")],
)
def test_a_chain_of_the_wrong_slots_is_refused(slots, named):
    with pytest.raises(InputError, match=named):
        gr_relay.chain_start(Node.load("one-way", "relay"), slots)


def test_a_chain_of_no_slots_takes_none_from_the_scheme():
    node = Node.load("one-way", "relay")
    gr_relay.chain_start(node, ""), gr_relay.chain_end(node, "")
    assert node.chain_starts == {}


def test_the_probe_thins_out_repeats_and_skips():
    graph, probe, sink = gr.top_block(), gr_relay.slot_probe("h", 4, 2, 1), blocks.vector_sink_c()
    graph.connect(probe, sink)
    graph.start()
    for count, size in enumerate((16, 6), 1):
        post(probe, "in", Pdu.of_bytes(b"no key").to_pmt())
        post(probe, "in", Pdu.of_bytes(b"", h=np.arange(size, dtype=np.float32)).to_pmt())
        wait_until(lambda count=count: len(sink.data()) == 8 * count)
    graph.stop()
    graph.wait()
    assert sink.data() == 2 * [8, 10, 12, 14] + 2 * [3, 4, 5, 3]


def test_a_tally_counts_and_averages_by_the_kind_of_key():
    tally = Tally(counters := Counter())
    tally.add({"count.sums": np.array([1, 0, 1], np.uint8), "mean.age": 1.0, "power.echo_db": 10.0})
    tally.add({"count.sums": True, "mean.age": np.array([2.0, 6.0]), "power.echo_db": 190.0})
    tally.add({"angle.error_deg": np.radians([30, -30]), "other.key": 1, "snr_db": 3})
    assert counters == {"sums": 3}
    assert tally.means() == pytest.approx(
        {"age": 3, "echo_db": 10 * math.log10(100), "error_deg": 30}
    )


def test_a_node_that_is_started_alone_says_what_it_waits_for(tmp_path):
    address = ["--set", f"air.address=ipc://{tmp_path}/air"]
    with processes() as start:
        relay = start(*GR_RELAY, "node", "one-way", "relay", *address)
        lines = (line for line in relay.stderr if "waiting" in line)
        assert f"samples from the air at ipc://{tmp_path}/air" in next(lines)
        start(*GR_RELAY, "air", "one-way", *address)
        assert next(lines) == "relay: waiting for a beacon; source starts them\n"
        start(*GR_RELAY, "node", "one-way", "source", "--send", __file__, *address)
        assert any(line.endswith("waiting for destination\n") for line in lines)
