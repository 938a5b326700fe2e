"""The slot clock keeps a lockstep run repeatable, however its threads and streams behave."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_relay
from gr_relay import Job, Node, NodeFlowgraph, Pdu
from gr_relay.air.server import Air
from network_runs import random_files, transfer
from waiting import wait_until

NAMES = ("source", "relay", "destination")
LOSSY = "path_loss_exponent=0 channel=rayleigh air.doppler_hz=8 frame.bytes=300"
SNR_DB = 13


class dawdler(gr.sync_block):
    """Passes a stream on in pieces of random size, with pauses."""

    def __init__(self):
        gr.sync_block.__init__(self, "dawdler", [np.complex64], [np.complex64])
        self.rng = random.Random(5)

    def work(self, inputs, outputs):
        count = min(len(inputs[0]), self.rng.choice([1, 37, 1000, 5000, 20_000]))
        if self.rng.random() < 0.02:
            time.sleep(0.01)
        outputs[0][:count] = inputs[0][:count]
        return count


def slow_down(flowgraph):
    flowgraph.dawdlers = dawdler(), dawdler()
    paths = (flowgraph.source, flowgraph.receiver), (flowgraph.transmitter, flowgraph.sink)
    for block, (before, after) in zip(flowgraph.dawdlers, paths, strict=True):
        flowgraph.disconnect(before, after)
        flowgraph.connect(before, block, after)


def network(folder, settings, jobs):
    overrides = [*settings.split(), "air.mode=lockstep", f"air.address=ipc://{folder}/air"]
    scenario = gr_relay.load_scenario("one-way", overrides, on_air=True)
    nodes = [Node(scenario, name, jobs.get(name)) for name in NAMES]
    return Air(scenario), {node.name: NodeFlowgraph(node) for node in nodes}


def run_to_the_end(air, flowgraphs):
    def run(flowgraph):
        flowgraph.begin()
        flowgraph.node.ended.wait(120)
        flowgraph.finish()

    with ThreadPoolExecutor(1 + len(flowgraphs)) as pool:
        report = pool.submit(air.run)
        list(pool.map(run, flowgraphs.values()))
        return report.result()


@pytest.mark.parametrize("relay", ["af", "df"])
def test_the_digest_does_not_depend_on_who_is_slow(tmp_path, relay):
    settings = f"relay={relay} {LOSSY}"
    reference = transfer(tmp_path, "one-way", settings, [15_000], SNR_DB)
    assert reference["flows"][0]["packets_lost"] > 0
    jobs = {
        "source": Job(send=(reference["flows"][0]["sent"],)),
        "destination": Job(out=str(tmp_path)),
    }
    for slow in NAMES:
        air, flowgraphs = network(tmp_path, f"{settings} snr_db={SNR_DB}", jobs)
        slow_down(flowgraphs[slow])
        assert run_to_the_end(air, flowgraphs).air_digest == reference["air_digest"], slow
        assert [flowgraph.node.error for flowgraph in flowgraphs.values()] == [None] * 3


def test_another_seed_gives_another_digest(tmp_path):
    runs = [transfer(tmp_path, "one-way", sizes=[1], options=["--seed", seed]) for seed in (1, 2)]
    assert runs[0]["air_digest"] != runs[1]["air_digest"]


def test_datagrams_of_any_length_arrive_in_order(tmp_path):
    air, flowgraphs = network(tmp_path, f"{LOSSY} snr_db={SNR_DB + 3}", {})
    sent = [random.Random(size).randbytes(size) for size in (1, 290, 291, 5000, 17)]
    sink, destination = blocks.message_debug(), flowgraphs["destination"]
    destination.msg_connect(destination.clock, "packets_out", sink, "store")
    for datagram in sent:
        clock = flowgraphs["source"].clock.to_basic_block()
        clock._post(pmt.intern("packets_in"), Pdu.of_bytes(datagram).to_pmt())
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run_to_the_end, air, flowgraphs)
        try:
            wait_until(lambda: sink.num_messages() == len(sent))
        finally:
            for flowgraph in flowgraphs.values():
                flowgraph.node.end()
        running.result()
    assert [Pdu.from_pmt(sink.get_message(n)).data.tobytes() for n in range(len(sent))] == sent


def test_a_fault_in_a_role_ends_the_node_with_its_message(tmp_path):
    (file,) = random_files(tmp_path, 5000)
    jobs = {"source": Job(send=(str(file),)), "destination": Job(out=str(tmp_path / "out"))}
    air, flowgraphs = network(tmp_path, "frame.timeout=0.5", jobs)
    flowgraphs["relay"].node.role.heard = lambda turn, pdu: 1 / 0
    run_to_the_end(air, flowgraphs)
    assert str(flowgraphs["relay"].node.error) == "ZeroDivisionError: division by zero"
    assert "relay" in str(flowgraphs["source"].node.error)
