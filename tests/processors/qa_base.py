"""What the base gives every processor: channel knowledge, failure, and bounded queues."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr

import gr_relay
from gr_relay import Pdu
from gr_relay.support.errors import InputError
from pdu_answers import answers
from streams import as_pmt, gaussian, random_bits, run, source_of
from waiting import wait_until

WIDTH = 8
VALUES, CHANNEL, OTHER = gaussian(1, 6, WIDTH), gaussian(2, WIDTH), gaussian(3, WIDTH)
GAINS = np.arange(1, WIDTH + 1)
each_cut = pytest.mark.parametrize("cut", [1, 4, 10_000])


def equalizer(**settings):
    return gr_relay.equalizer("ofdm", WIDTH, **settings)


def replies(block, *pdus):
    return answers(block, [("in", pdu) for pdu in pdus], len(pdus))


def assert_equalized(found, expected):
    np.testing.assert_allclose(found, np.ravel(expected), rtol=1e-5)


FORMS = {
    "complex64": GAINS.astype(np.complex64),
    "complex128": GAINS.astype(np.complex128),
    "float32": GAINS.astype(np.float32),
    "float64": GAINS.astype(np.float64),
    "int16": pmt.init_s16vector(WIDTH, GAINS.tolist()),
    "uint8": GAINS.astype(np.uint8),
    "list": GAINS.tolist(),
    "tuple": tuple(map(float, GAINS)),
    "nested": [[GAINS.tolist()]],
    "linked": pmt.list2(as_pmt(GAINS[:3].tolist()), as_pmt(GAINS[3:].astype(np.float32))),
}


@pytest.mark.parametrize("form", FORMS)
def test_numbers_are_taken_in_any_pmt(form):
    channel = as_pmt(FORMS[form])
    assert_equalized(run(VALUES, equalizer(), tags=[(0, "channel", channel)]).data, VALUES / GAINS)
    (reply,) = replies(equalizer(ports="pdu"), Pdu(VALUES, {"channel": channel, "noise": 2}))
    assert_equalized(reply.meta["noise"], 2 / GAINS**2)


@each_cut
def test_a_tag_replaces_the_parameter_from_its_item_on(cut):
    tags = [(2, "channel", OTHER), (5, "channel", 2j)]
    found = run(VALUES, equalizer(channel=CHANNEL), tags=tags, cut=cut)
    assert_equalized(
        found.data, np.vstack([VALUES[:2] / CHANNEL, VALUES[2:5] / OTHER, VALUES[5] / 2j])
    )
    assert found.places("noise") == [0, 2, 5]


@pytest.mark.parametrize(
    "message",
    [
        Pdu(OTHER).to_pmt(),
        pmt.to_pmt({"channel": OTHER, "noise": 0.5}),
        pmt.cons(pmt.intern("channel"), as_pmt(OTHER)),
        as_pmt(OTHER),
    ],
    ids=["pdu", "dictionary", "pair", "vector"],
)
def test_a_message_holds_on_and_a_key_only_for_its_pdu(message):
    class Raw:
        to_pmt = staticmethod(lambda: message)

    posts = [("channel", Raw), ("in", Pdu(VALUES, {"channel": CHANNEL})), ("in", Pdu(VALUES))]
    keyed, standing = answers(equalizer(ports="pdu"), posts, 2)
    assert_equalized(keyed.data, VALUES / CHANNEL)
    assert_equalized(standing.data, VALUES / OTHER)


def test_a_channel_that_changes_within_a_pdu_says_from_where():
    meta = {"channel": np.stack([CHANNEL, OTHER]), "channel_from": np.float32([0, 4]), "noise": 1.0}
    (reply,) = replies(equalizer(ports="pdu"), Pdu(VALUES, meta))
    assert_equalized(reply.data, np.vstack([VALUES[:4] / CHANNEL, VALUES[4:] / OTHER]))
    assert_equalized(reply.meta["noise"], abs(meta["channel"]) ** -2)
    assert reply.meta["noise_from"].tolist() == [0, 4]


@each_cut
def test_a_failure_on_a_stream_gives_zeros_one_tag_and_one_count(cut):
    block = equalizer()
    tags = [
        (1, "mine", 7),
        (2, "channel", CHANNEL),
        (3, "channel", OTHER[:3]),
        (5, "channel", OTHER),
    ]
    found = run(VALUES, block, tags=tags, cut=cut)
    expected = np.zeros_like(VALUES)
    expected[2], expected[5] = VALUES[2] / CHANNEL, VALUES[5] / OTHER
    assert_equalized(found.data, expected)
    assert (found.places("error"), found.places("mine"), block.failures()) == ([0, 3], [1], 2)
    unknown, misfit = found.values("error")
    assert "put an estimator before" in unknown
    assert misfit == block.last_error()
    assert "'channel' has 3 values" in misfit


@pytest.mark.parametrize(
    ("pdu", "reason"),
    [
        (Pdu(VALUES), "no channel is known"),
        (Pdu(VALUES.ravel()[1:], {"channel": CHANNEL}), "multiple of 8"),
        (Pdu.of_bytes(bytes(8), channel=CHANNEL), "complex samples"),
        (Pdu(VALUES, {"channel": "flat"}), "must hold numbers"),
        (Pdu(VALUES, {"channel": CHANNEL * np.nan}), "finite"),
        (Pdu(VALUES, {"channel": CHANNEL, "noise": -10}), "in dB"),
        (Pdu(VALUES, {"channel": CHANNEL, "channel_from": 6}), "items of this PDU"),
    ],
)
def test_a_pdu_that_fails_gets_an_empty_answer_which_the_next_block_passes(pdu, reason):
    first, second = equalizer(ports="pdu"), gr_relay.symbol_demapper(vlen=WIDTH, ports="pdu")
    failed, good = replies(first, pdu.replace(pdu.data, round=3), Pdu(VALUES, {"channel": CHANNEL}))
    (passed,) = replies(second, failed)
    assert reason in passed.meta["error"]
    assert (passed.data.size, passed.meta["round"]) == (0, 3)
    assert (first.failures(), second.failures()) == (1, 0)
    assert_equalized(good.data, VALUES / CHANNEL)


def test_a_reason_is_logged_once(capfd):
    replies(equalizer(ports="pdu"), *[Pdu(VALUES)] * 5)
    assert "".join(capfd.readouterr()).count("no channel is known") == 1


def test_pdus_past_the_limit_are_dropped_counted_and_answered_in_their_turn():
    block, sink = gr_relay.cut_and_accumulate(period=1 << 30), blocks.message_debug()
    samples = pmt.make_c32vector(1 << 21, 1)  # 16 MiB, shared by all the PDUs
    graph = gr.top_block()
    graph.msg_connect(block, "out", sink, "store")
    for number in range(20):
        block._post(pmt.intern("in"), pmt.cons(pmt.to_pmt({"round": number}), samples))
    graph.start()
    wait_until(lambda: sink.num_messages() == 20)
    graph.stop()
    graph.wait()
    found = [Pdu.from_pmt(sink.get_message(i)) for i in range(20)]
    assert [pdu.meta["round"] for pdu in found] == list(range(20))
    assert [pdu.data.size for pdu in found] == [64] * 17 + [0] * 3
    assert (block.failures(), "256 MiB" in found[-1].meta["error"]) == (3, True)


def test_a_stream_is_held_back_by_a_reader_that_waits():
    source, mapper = blocks.null_source(1), gr_relay.symbol_mapper(vlen=WIDTH)
    valve = blocks.throttle(gr.sizeof_gr_complex * WIDTH, 1e5)
    graph, sink = gr.top_block(), blocks.null_sink(gr.sizeof_gr_complex * WIDTH)
    graph.connect(source, mapper, valve, sink)
    graph.start()
    wait_until(lambda: sink.nitems_read(0) > 30_000)
    taken = mapper.nitems_read(0) // (2 * WIDTH)
    passed = valve.nitems_read(0)
    graph.stop()
    graph.wait()
    assert taken - passed <= (2 << 20) // (gr.sizeof_gr_complex * WIDTH)


def test_a_burst_far_longer_than_any_buffer_passes_a_block_that_holds_it():
    samples = np.tile(gaussian(4, 1000), 1500)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    relay = gr_relay.af_relay(None, ports="stream")
    tags = [(0, "packet_len", len(samples))]
    graph.connect(source_of(3 * samples, tags), relay, blocks.keep_one_in_n(8, 1000), sink)
    graph.run()
    expected = samples[999::1000] / np.sqrt(np.mean(abs(samples) ** 2))
    np.testing.assert_allclose(sink.data(), expected, rtol=1e-4)


def test_a_users_limit_on_the_buffer_holds():
    block = equalizer(channel=CHANNEL)
    block.set_max_output_buffer(64)
    assert_equalized(run(VALUES, block).data, VALUES / CHANNEL)
    assert block.max_output_buffer(0) == 64


def test_a_flowgraph_can_be_locked_and_rewired_in_mid_stream():
    graph, block = gr.top_block(), gr_relay.symbol_mapper("bpsk", WIDTH)
    first, second = (blocks.probe_signal_vc(WIDTH) for _ in range(2))
    graph.connect(blocks.null_source(1), block, first)
    graph.start()
    wait_until(lambda: first.level()[0] == 1)
    graph.lock()
    graph.connect(block, second)
    graph.unlock()
    wait_until(lambda: second.level()[0] == 1)
    graph.stop()
    graph.wait()
    assert block.failures() == 0


def test_stock_tagged_stream_blocks_take_long_bursts_in_mid_chain():
    bits, tag = random_bits(5, 2 * 72 * 1500), {"length_tag": "packet_len"}
    chain = (
        gr_relay.symbol_mapper("qpsk", 72, **tag),
        gr_relay.ofdm_modulator(128, 72, **tag),
        blocks.tagged_stream_mux(gr.sizeof_gr_complex, "packet_len"),
        gr_relay.ofdm_demodulator(128, 72, **tag),
        gr_relay.symbol_demapper("qpsk", 72, soft=False, **tag),
    )
    found = run(bits, *chain, tags=[(0, "packet_len", len(bits))], dtype=np.uint8)
    np.testing.assert_array_equal(found.data, bits)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: equalizer(ports="messages"), "ports must be 'stream' or 'pdu'"),
        (lambda: equalizer(channel=[1, 2, 3]), "'channel' has 3 values"),
        (lambda: equalizer(channel="flat"), "channel must hold numbers"),
        (lambda: equalizer(noise=-20), "in dB"),
        (lambda: equalizer(method="lms"), "method must be"),
        (lambda: equalizer().handle(Pdu(VALUES).to_pmt()), "ports='pdu'"),
        (lambda: gr_relay.equalizer("fbmc", stages=0), "stages must be 1 to 3"),
        (lambda: gr_relay.symbol_mapper("17qam"), "did you mean"),
        (lambda: gr_relay.symbol_mapper([1, 1j, -1]), "2, 4, 8"),
        (lambda: gr_relay.symbol_mapper(4), "constellation must be"),
        (lambda: gr_relay.symbol_demapper(vlen=0), "vlen must be 1 to"),
        (lambda: gr_relay.pilot_inserter(gr_relay.FrameFormat()), "layout must be"),
        (lambda: gr_relay.pilot_inserter(gr_relay.PilotLayout(), 1), "sender must be -1 to 0"),
        (lambda: gr_relay.pilot_estimator(gr_relay.PilotLayout(), taps=200), "fewer taps"),
        (lambda: gr_relay.pilot_estimator(gr_relay.PilotLayout(), csi="perfect"), "csi"),
        (lambda: gr_relay.PilotLayout("fbmc", pilot_symbols=[0, 2]), "steps of 4"),
        (lambda: gr_relay.PilotLayout(pilot_symbols=3), "must be a list"),
        (lambda: gr_relay.PilotLayout(symbols=2, pilot_symbols=[0, 1]), "no room for data"),
        (lambda: gr_relay.linear_detector(1, 2, method="zf"), "use method 'mmse'"),
        (lambda: gr_relay.compute_forward(digital.constellation_8psk()), "points of qpsk"),
        (lambda: gr_relay.cut_and_accumulate(period=0), "period must be"),
        (lambda: gr_relay.subcarrier_viterbi(shift=2), "shift must be"),
        (lambda: gr_relay.error_meter("bytes"), "input must be"),
        (lambda: gr_relay.burst_relay(gr_relay.FrameFormat(), hold=40), "hold must be"),
        (
            lambda: gr_relay.af_relay(gr_relay.FrameFormat(), ports="stream", length_tag=""),
            "needs length_tag",
        ),
    ],
)
def test_a_wrong_parameter_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
