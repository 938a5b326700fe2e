"""From a frame's last sample to the relay's whole burst, through the blocks' own threads."""

import queue
import time
from typing import Any

import numpy as np

from harness import Row, check

RATE = 1.92e6
LEAD = 128
FRAMES = 1000
PACKET = bytes(range(240)) * 5


def _latencies(relay_kind: str) -> list[float]:
    import pmt
    from gnuradio import gr

    import gr_relay
    from gr_relay.channel.fading import add_noise
    from gr_relay.phy.framing.frames import FrameReceiver, FrameTransmitter

    frames = gr_relay.FrameFormat()
    burst = FrameTransmitter(frames).transmit(PACKET, "qpsk", "conv")
    window = add_noise(np.random.default_rng(1), np.pad(burst, LEAD), 0.01)
    pieces: queue.SimpleQueue[Any] = queue.SimpleQueue()
    answers: queue.SimpleQueue[tuple[float, Any]] = queue.SimpleQueue()

    class feeder(gr.sync_block):
        def work(self, _: Any, outputs: Any) -> int:
            piece = pieces.get()
            if piece is None:
                return -1
            outputs[0][: len(piece)] = piece
            return len(piece)

    class collector(gr.sync_block):
        def work(self, inputs: Any, _: Any) -> int:
            answers.put((time.perf_counter(), inputs[0].copy()))
            return len(inputs[0])

    source, sink = (
        feeder("feeder", None, [np.complex64]),
        collector("collector", [np.complex64], None),
    )
    source.set_output_multiple(len(window))
    gate, streamer = gr_relay.slot_gate(RATE), gr_relay.burst_streamer(RATE)
    relay = gr_relay.af_relay(frames) if relay_kind == "af" else gr_relay.df_relay(frames, RATE)
    flowgraph = gr.top_block()
    flowgraph.connect(source, gate)
    flowgraph.msg_connect(gate, "out", relay, "in")
    flowgraph.msg_connect(relay, "out", streamer, "in")
    flowgraph.connect(streamer, sink)
    flowgraph.start()
    latencies = []
    try:
        for number in range(FRAMES):
            request = {"sample": number * len(window), "samples": len(window), "lead": LEAD}
            gate.to_basic_block()._post(
                pmt.intern("windows"), gr_relay.Pdu.of_bytes(b"", **request).to_pmt()
            )
            pieces.put(window[:-LEAD])
            time.sleep(0.001)  # the threads fall asleep, as they do between a radio's buffers
            started, sent = time.perf_counter(), []
            pieces.put(window[-LEAD:])
            while sum(map(len, sent)) < len(burst):
                ready, samples = answers.get(timeout=10)
                sent.append(samples)
            latencies.append(1e3 * (ready - started))
    finally:
        pieces.put(None)
        flowgraph.stop()
        flowgraph.wait()
    forwarded = FrameReceiver(frames).receive(np.pad(np.concatenate(sent), LEAD), lead=LEAD)
    check(bytes(forwarded.payload) == PACKET, "the relay's burst does not hold the packet")
    return latencies


def turnaround() -> list[Row]:
    rows = []
    for kind in ("af", "df"):
        median, worst = np.percentile(_latencies(kind), [50, 99])
        rows.append(Row(f"turnaround-{kind}", median, 1, "budget", "ms", 1, lower_is_better=True))
        rows.append(
            Row(f"turnaround-{kind}-p99", worst, 20, "the default", "ms", 1, lower_is_better=True)
        )
    return rows


ROWS = {"turnaround": turnaround}
