"""What a kernel keeps of its rate as a block, with every thread of its flowgraph counted."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gr_relay
from gr_relay.bindings.delay_diversity import Ends, viterbi
from gr_relay.channel.fading import add_noise, complex_noise
from gr_relay.phy.waveforms.waveform import Values
from harness import Row, check, cpu_seconds

ROUNDS, SECONDS = 15, 0.3
TARGET = 0.5


def _item_size(signature: Any) -> int:
    return signature.sizeof_stream_item(0)


def _flowgraph(block: Any, values: list[complex], repeat: bool, sink: Any) -> Any:
    from gnuradio import blocks, gr

    width = _item_size(block.input_signature()) // gr.sizeof_gr_complex
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(values, repeat, width), block, sink)
    return graph


def _items_per_cpu_second(graph: Any, block: Any) -> float:
    """The flowgraph runs without end, so its start does not count."""
    graph.start()
    marks = []
    for seconds in (SECONDS / 5, SECONDS):
        time.sleep(seconds)
        marks.append((block.nitems_written(0), time.process_time()))
    graph.stop()
    graph.wait()
    items, spent = np.subtract(marks[1], marks[0])
    return items / spent


def _compare(
    name: str,
    unit: str,
    make: Callable[[], Any],
    values: Values,
    kernel: Callable[[], NDArray[Any]],
    per_item: int,
) -> Row:
    """``per_item`` is what an output item of the block counts, in the unit."""
    from gnuradio import blocks

    stream, expected = values.ravel().tolist(), kernel().ravel()
    size = _item_size(make().output_signature())
    items = expected.nbytes // size
    kind = blocks.vector_sink_b if expected.dtype == np.uint8 else blocks.vector_sink_c
    store = kind(size // expected.itemsize)
    _flowgraph(make(), stream, False, store).run()
    check(np.array_equal(store.data(), expected), "the block's output is not the kernel's")

    def turn() -> tuple[float, float]:
        block = make()
        graph = _flowgraph(block, stream, True, blocks.null_sink(size))
        return _items_per_cpu_second(graph, block), items / cpu_seconds(kernel, rounds=7)[0]

    ours, theirs = np.median([turn() for _ in range(ROUNDS)], axis=0) * per_item / 1e6
    return Row(name, ours, theirs, "its kernel", unit, TARGET)


def fbmc_analysis() -> Row:
    bank, symbols = gr_relay.Fbmc(128), 256
    samples = complex_noise(np.random.default_rng(1), bank.burst_samples(symbols))
    make = partial(gr_relay.fbmc_demodulator, 128, stages=1)
    kernel = partial(bank.analyze, samples, half_symbols=2 * symbols)
    return _compare("fbmc-analysis-block", "MS/s", make, samples, kernel, 128)


def subcarrier_viterbi() -> Row:
    frames, steps, width, gains = 8, 128, 64, np.complex64([0.8, 0.36 + 0.48j])
    rng = np.random.default_rng(1)
    early, late = (np.full((1, width), gain) for gain in gains)
    symbols = gr_relay.Constellation().map(rng.integers(4, size=(frames, steps, width)))
    rows = add_noise(rng, gr_relay.TwoCopies(early, late, 1).superpose(symbols), 0.1)
    make = partial(gr_relay.subcarrier_viterbi, blocks=steps, channel=gains, ports="stream")
    kernel = partial(viterbi, rows, early, late, "qpsk", 1, Ends.silent)
    return _compare("viterbi-block", "Msymbol/s", make, rows, kernel, 1)


ROWS = {"fbmc-analysis-block": fbmc_analysis, "viterbi-block": subcarrier_viterbi}
