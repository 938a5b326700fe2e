"""The fading block beside GNU Radio's, and what the virtual air costs as a network grows."""

import itertools
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from gr_relay.channel.fading import complex_noise
from gr_relay.channel.profiles import delay_profile
from harness import Row, check, cpu_seconds

RATE = 1.92e6
DOPPLER_HZ = 300
AIR_SECONDS = 3
AIR_BUDGET = 0.15
"""CPU-seconds per second of air for three nodes: what leaves two cores to the nodes."""
STEP, TURNAROUND, BURST = 19_200, 38_400, 6400


def _run(make: Callable[[], object], noise: list[complex], count: int, sink: object) -> None:
    """Each run has fresh blocks: GNU Radio shrinks the buffers of one that it starts again."""
    from gnuradio import blocks, gr

    chain = blocks.vector_source_c(noise, True), blocks.head(gr.sizeof_gr_complex, count), make()
    for block in chain:
        block.set_min_output_buffer(0, 1 << 16)  # or waking the threads is what gets timed
    graph = gr.top_block()
    graph.connect(*chain, sink)
    graph.run()


def _job(make: Callable[[], object], count: int) -> Callable[[], None]:
    """Check a channel's output, and return a job that runs ``count`` samples through it."""
    from gnuradio import blocks, gr

    noise = complex_noise(np.random.default_rng(1), 4096).tolist()
    store = blocks.vector_sink_c()
    _run(make, noise, 200_000, store)
    power = np.mean(abs(np.array(store.data())) ** 2)
    check(0.6 < power < 1.6, f"a channel of unit power gave the power {power:.2f}")
    return lambda: _run(make, noise, count, blocks.null_sink(gr.sizeof_gr_complex))


def fading() -> Row:
    from gnuradio import channels

    import gr_relay

    eva, doppler = delay_profile("eva"), DOPPLER_HZ / RATE
    delays = eva.delays_in_samples(RATE).tolist()  # all nine paths, between the samples
    ours = partial(gr_relay.fading_channel, delays, eva.powers, doppler)
    peer = partial(
        channels.selective_fading_model, 8, doppler, False, 0, 1, delays, np.sqrt(eva.powers), 8
    )
    counts = 8_000_000, 100_000
    times = cpu_seconds(_job(ours, counts[0]), _job(peer, counts[1]), rounds=9)
    our_rate, peer_rate = (count / 1e6 / spent for count, spent in zip(counts, times, strict=True))
    return Row("fading", our_rate, peer_rate, "GNU Radio selective_fading_model", "MS/s", 80)


def _take_turns(address: str, names: list[str]) -> None:
    """All nodes listen and promise at every step, and at any time one of them sends."""
    from gr_relay.bindings.air import Client, Role

    burst = 0.2 * complex_noise(np.random.default_rng(1), BURST)
    sources = [Client(address, name, Role.source) for name in names]
    check(all(source.join(30) for source in sources), "the air did not answer")
    heard = [source.now() for source in sources]
    sinks, issued = [Client(address, name, Role.sink) for name in names], [0] * len(names)
    starts = [first + 2 * TURNAROUND for first in heard]
    for step in range(round(AIR_SECONDS * RATE / STEP)):
        for turn in range(step * STEP // BURST, (step + 1) * STEP // BURST):
            node = turn % len(names)
            sinks[node].send(burst, starts[node] + turn * BURST)
            issued[node] += 1
        for node, sink in enumerate(sinks):
            sink.promise(starts[node] + (step + 1) * STEP, issued[node])
        for node, source in enumerate(sources):
            while heard[node] < starts[node] + (step - 2) * STEP - TURNAROUND:
                first, samples = source.receive(STEP + 1, 30)
                heard[node] = first + samples.shape[1]
    for client in sources + sinks:
        client.leave()


def _air_cost(nodes: int) -> float:
    """Return the air's CPU-seconds per air second, sockets included, with every pair linked."""
    from gr_relay.air.server import Air
    from gr_relay.scenario import load_scenario
    from gr_relay.schemes import Scheme
    from gr_relay.schemes.api.network import Link, Network, Station
    from gr_relay.support.settings import Settings

    names = [f"node{index}" for index in range(nodes)]
    links = tuple(Link(a, b, delay_profile("eva")) for a, b in itertools.combinations(names, 2))
    network = Network(tuple(map(Station, names)), links, (), (), names[0], None)
    scheme = Scheme("mesh", "", Settings, simulation=None, network=lambda _: network)
    with tempfile.TemporaryDirectory() as folder:
        address = f"ipc://{folder}/air"
        clients = multiprocessing.get_context("fork").Process(
            target=_take_turns, args=(address, names)
        )
        clients.start()
        air = Air(load_scenario(scheme, [f"air.address={address}", "air.mode=lockstep"]))
        began = time.process_time()
        report = air.run()
        spent = time.process_time() - began
        clients.join()
    sent = sum(node["samples_sent"] for node in report.nodes.values())
    check(sent == AIR_SECONDS * RATE, "not every burst went on the air")
    return spent / report.air_seconds


def air() -> list[Row]:
    unit, three = "CPU-s per air-s", _air_cost(3)
    rows = [Row("air", three, AIR_BUDGET, "budget", unit, 1, lower_is_better=True)]
    for nodes in (10, 30):
        scaled = three * (nodes - 1) / 2
        peer = "3 nodes, scaled by active links"
        rows.append(
            Row(f"air-{nodes}", _air_cost(nodes), scaled, peer, unit, 1, lower_is_better=True)
        )
    return rows


ROWS = {"fading": fading, "air": air}
