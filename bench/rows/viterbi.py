"""The per-subcarrier Viterbi detector beside GNU Radio's, on the same trellis."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gr_relay.bindings.delay_diversity import Ends, viterbi
from gr_relay.channel.fading import add_noise
from gr_relay.phy.coding.constellation import Constellation
from harness import Row, check, cpu_seconds

FRAMES, STEPS, SUBCARRIERS = 8, 128, 64
EARLY, LATE = 0.8, 0.36 + 0.48j
NOISE = 0.1
PEER_SYMBOLS = 1 << 21


def _peer(table: list[complex], stream: list[complex], count: int, sink: object) -> None:
    """Detect ``count`` symbols in sequences of ``STEPS``, with both ends free."""
    from gnuradio import blocks, digital, gr, trellis

    machine = trellis.fsm(4, 2)
    chain = (
        blocks.vector_source_c(stream, True),
        blocks.head(gr.sizeof_gr_complex, count),
        trellis.viterbi_combined_cb(machine, STEPS, -1, -1, 1, table, digital.TRELLIS_EUCLIDEAN),
    )
    for block in chain:
        block.set_min_output_buffer(0, 1 << 16)  # or waking the threads is what gets timed
    graph = gr.top_block()
    graph.connect(*chain, sink)
    graph.run()


def viterbi_row() -> Row:
    from gnuradio import blocks, gr

    rng, points = np.random.default_rng(1), Constellation("qpsk").points
    sent = rng.integers(4, size=(FRAMES, STEPS + 1, SUBCARRIERS))
    rows = add_noise(rng, EARLY * points[sent] + LATE * points[np.roll(sent, 1, axis=1)], NOISE)
    table = (EARLY * points[:, None] + LATE * points).ravel().tolist()
    stream = rows[:, 1:].swapaxes(1, 2).ravel().tolist()

    def ours(gain_rows: int) -> Callable[[], NDArray[np.uint8]]:
        early, late = (np.full((gain_rows, SUBCARRIERS), g, np.complex64) for g in (EARLY, LATE))
        return lambda: viterbi(rows, early, late, "qpsk", 1, Ends.open)[:, 1:]

    still, varying, store = ours(1), ours(STEPS + 1), blocks.vector_sink_b()
    _peer(table, stream, len(stream), store)
    theirs = np.reshape(store.data(), (FRAMES, SUBCARRIERS, STEPS)).swapaxes(1, 2)
    check(np.mean(still() != theirs) < 1e-4, "the two detectors decide differently")
    check(0 < np.mean(theirs != sent[:, 1:]) < 0.02, "the error rate does not fit the noise")

    def peer() -> None:
        _peer(table, stream, PEER_SYMBOLS, blocks.null_sink(gr.sizeof_char))

    our_time, varying_time, peer_time = cpu_seconds(still, varying, peer, rounds=9)
    return Row(
        "viterbi",
        len(stream) / 1e6 / our_time,
        PEER_SYMBOLS / 1e6 / peer_time,
        "GNU Radio trellis",
        "Msymbol/s",
        target=25,
        details={"taps_per_symbol_msymbol_s": len(stream) / 1e6 / varying_time},
    )


ROWS = {"viterbi": viterbi_row}
