"""Burst Transmitter, Relay and Receiver on streams of bytes and samples."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_relay
from streams import gaussian, run

FORMAT, RATE = gr_relay.FrameFormat(), 1e6
FILE = np.random.default_rng(1).integers(256, size=450, dtype=np.uint8)
LENGTH = FORMAT.burst_samples(100)
each_protocol = pytest.mark.parametrize("protocol", ["af", "df"])


def bursts(data=FILE, **settings):
    return run(
        data, gr_relay.burst_transmitter(FORMAT, ports="stream", packet_bytes=100, **settings)
    )


def received(samples, **settings):
    receiver = gr_relay.burst_receiver(FORMAT, RATE, ports="stream", **settings)
    return run(samples, receiver, dtype=np.uint8), receiver.counters()


def rx_time(sample):
    return (0, "rx_time", pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(sample / RATE)))


def test_each_packet_is_the_kernels_frame_and_the_last_is_marked():
    sent, receiver = bursts(gap=10), gr_relay.FrameReceiver(FORMAT)
    assert sent.values("packet_len") == [LENGTH + 10] * 4 + [FORMAT.burst_samples(50) + 10]
    frames = [receiver.receive(part) for part in np.split(sent.data, sent.places("packet_len")[1:])]
    assert b"".join(frame.payload for frame in frames) == FILE.tobytes()
    assert [(f.header.sequence, f.header.kind) for f in frames] == [
        (0, 0),
        (1, 0),
        (2, 0),
        (3, 0),
        (4, 2),
    ]


@each_protocol
@pytest.mark.parametrize("size", [0, 1, 400, 450])
@pytest.mark.parametrize("cut", [50, 10_000_000])
def test_a_stream_of_any_size_crosses_a_relay(protocol, size, cut):
    chain = (
        gr_relay.burst_transmitter(FORMAT, ports="stream", packet_bytes=100),
        gr_relay.burst_relay(FORMAT, RATE, protocol),
        gr_relay.burst_receiver(FORMAT, RATE, ports="stream"),
    )
    np.testing.assert_array_equal(
        run(FILE[:size], *chain, dtype=np.uint8, cut=cut).data, FILE[:size]
    )
    assert chain[2].counters()["ok"] == size // 100 + 1


def test_the_last_frame_ends_a_stream_that_goes_on():
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    relay = gr_relay.burst_relay(FORMAT, RATE, ends=True)
    receiver = gr_relay.burst_receiver(FORMAT, RATE, ports="stream")
    endless = blocks.vector_source_c(np.pad(bursts().data, (0, 50_000)).tolist(), True)
    graph.connect(endless, relay, receiver, sink)
    graph.run()
    assert (bytes(sink.data()), relay.counters()["forwarded"]) == (FILE.tobytes(), 5)


def test_repeats_are_dropped_and_gaps_are_marked():
    sent = bursts()
    frames = np.split(sent.data, sent.places("packet_len")[1:])
    found, counters = received(np.hstack([frames[i] for i in (0, 0, 1, 0, 4)]))
    np.testing.assert_array_equal(found.data, np.delete(FILE, slice(200, 400)))
    assert (counters["repeats"], counters["missing"], found.places("error")) == (2, 2, [200])


def test_df_drops_a_damaged_frame_that_af_forwards():
    samples = bursts().data
    samples[LENGTH // 2 : LENGTH] = 0.2 * gaussian(2, LENGTH - LENGTH // 2)
    for protocol, forwarded in (("af", 5), ("df", 4)):
        relay = gr_relay.burst_relay(FORMAT, RATE)
        relay.set_protocol(protocol)
        assert len(run(samples, relay).places("packet_len")) == forwarded


@each_protocol
@pytest.mark.parametrize("cut", [50, 10_000_000])
def test_a_timed_relay_answers_after_its_hold_and_is_deaf_to_itself(protocol, cut):
    hold, first = 5000, 70_000
    direct = np.pad(bursts(gap=15_000).data, (100, 0))
    make = lambda: gr_relay.burst_relay(FORMAT, RATE, protocol, hold=hold / RATE)  # noqa: E731
    sent = run(direct, make(), tags=[rx_time(first)])
    starts = [round(sum(time) * RATE) - first for time in sent.values("tx_time")]
    assert starts[:4] == [100 + i * (LENGTH + 15_000) + LENGTH + hold for i in range(4)]

    with_echo = direct.copy()
    for start, burst in zip(
        starts, np.split(sent.data, sent.places("packet_len")[1:]), strict=True
    ):
        with_echo[start + 50 :][: len(burst)] += burst
    again = run(with_echo, make(), tags=[rx_time(first)], cut=cut)
    np.testing.assert_array_equal(again.data, sent.data)
    assert len(run(with_echo, make()).places("packet_len")) == 10  # untimed, it cannot know


def test_a_stock_tagged_stream_block_takes_long_frames_between_ours():
    data = np.resize(FILE, 10_000)
    chain = (
        gr_relay.burst_transmitter(FORMAT, ports="stream", packet_bytes=len(data)),
        blocks.tagged_stream_mux(gr.sizeof_gr_complex, "packet_len"),
        gr_relay.burst_receiver(FORMAT, RATE, ports="stream"),
    )
    np.testing.assert_array_equal(run(data, *chain, dtype=np.uint8).data, data)
