"""The frame and relay blocks in running flowgraphs."""

import numpy as np
import pmt
import pytest
from frame_rig import RATE, answers, noise, noisy, post, stored, turned
from gnuradio import blocks, gr

import gr_relay
from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import FrameReceiver, FrameTransmitter
from gr_relay.phy.pdu import Pdu

FORMAT = FrameFormat()
PAYLOAD = bytes(range(250))
BURST = FrameTransmitter(FORMAT).transmit(PAYLOAD, sender=4, sequence=77)
KNOWN = {"length": len(PAYLOAD), "modulation": "qpsk", "code": "conv"}


def slot(rng, snr_db, gain=1.0, **meta):
    """A slot with unit noise."""
    signal = np.pad(BURST, (105, 95)) * 10 ** (snr_db / 20) * gain
    return Pdu(noisy(rng, signal, 0), {"lead": 100, **meta})


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_a_thousand_packets_back_to_back_all_arrive(waveform):
    rng, format = np.random.default_rng(1), FrameFormat(waveform)
    payloads = [rng.bytes(size) for size in rng.integers(100, size=1000)]
    top, sink = gr.top_block(), blocks.message_debug()
    transmitter = gr_relay.burst_transmitter(format, gap=0)
    receiver = gr_relay.burst_receiver(format)
    top.connect(transmitter, receiver)
    top.msg_connect(receiver, "out", sink, "store")
    post(transmitter.encoder, map(Pdu.of_bytes, payloads))
    top.run()
    received = stored(sink)
    assert [pdu.data.tobytes() for pdu in received] == payloads
    assert [pdu.meta["sequence"] for pdu in received] == list(range(1000))
    assert (receiver.counters()["ok"], receiver.counters()["bad_crc"]) == (1000, 0)


def test_the_transmitter_scales_and_tags_its_bursts():
    top, sink, transmitter = (
        gr.top_block(),
        blocks.vector_sink_c(),
        gr_relay.burst_transmitter(FORMAT),
    )
    transmitter.set_gain(3)
    top.connect(transmitter, sink)
    post(transmitter.encoder, [Pdu.of_bytes(PAYLOAD, sender=4, sequence=77)])
    top.run()
    np.testing.assert_allclose(
        sink.data(), np.pad(3 * BURST, (0, FORMAT.detector_delay)), atol=1e-5
    )
    assert [pmt.to_long(tag.value) for tag in sink.tags()] == [len(sink.data())]


def test_the_encoder_fills_the_header_from_metadata_and_setters():
    encoder = gr_relay.frame_encoder(FORMAT)
    encoder.set_modulation("8psk")
    encoder.set_code("none")
    given = {
        "kind": 1,
        "sender": 2,
        "receiver": 3,
        "sequence": 4,
        "modulation": "bpsk",
        "code": "conv",
    }
    bursts = answers([encoder], [Pdu.of_bytes(b"a", **given), Pdu.of_bytes(b"bc", mine=1.5)])
    headers = [FrameReceiver(FORMAT).receive(burst.data).header for burst in bursts]
    assert headers == [(1, 2, 3, 4, 1, "bpsk", "conv"), (0, 0, 255, 1, 2, "8psk", "none")]
    assert bursts[1].meta == {"mine": 1.5}


def detect(stream, times, most_items, **settings):
    tags = [
        gr.python_to_tag(
            (
                offset,
                pmt.intern("rx_time"),
                pmt.make_tuple(pmt.from_uint64(s), pmt.from_double(0.5)),
                pmt.PMT_F,
            )
        )
        for offset, s in times
    ]
    top, frames, ticks = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    detector = gr_relay.frame_detector(FORMAT, RATE, **settings)
    top.connect(blocks.vector_source_c(stream, tags=tags), detector)
    top.msg_connect(detector, "out", frames, "store")
    top.msg_connect(detector, "ticks", ticks, "store")
    top.run(most_items)
    counts = [pmt.to_python(ticks.get_message(i)) for i in range(ticks.num_messages())]
    return stored(frames), counts, detector.counters()


def test_the_detector_follows_time_tags_and_ticks_truly_however_the_stream_is_cut():
    piece = np.pad(BURST, (500, 300))
    stream = noisy(np.random.default_rng(2), turned(np.tile(piece, 4), 1e3 / RATE), 15)
    results = [detect(stream, [(0, 10), (2 * len(piece), 20)], most) for most in (37, 1000, 10**6)]
    for frames, ticks, _ in results:
        assert [pdu.meta for pdu in frames] == [pdu.meta for pdu in results[0][0]]
        ends = np.array([pdu.meta["end"] for pdu in frames])
        assert all(count == sum(ends <= heard) for heard, count in ticks)
        assert ticks[-1] == (20.5 * RATE + 2 * len(piece), 4)

    decoded = answers([gr_relay.frame_decoder(FORMAT, RATE)], results[0][0])
    starts = [seconds * RATE + 500 + n * len(piece) for seconds in (10.5, 20.5) for n in (0, 1)]
    for pdu, start in zip(decoded, starts, strict=True):
        assert pdu.meta["sample"] + pdu.meta["arrival"] == pytest.approx(start, abs=0.1)
        assert sum(pmt.to_python(pdu.meta["rx_time"])) * RATE == pytest.approx(start, abs=0.1)
        assert pdu.meta["cfo_hz"] == pytest.approx(1e3, abs=3)


@pytest.mark.parametrize(
    ("settings", "counter"),
    [({"kind": 1}, "other_kind"), ({"threshold_db": 20}, "below_threshold")],
)
def test_the_detector_passes_over_what_was_not_asked_for(settings, counter):
    frames, _, counters = detect(noisy(np.random.default_rng(3), BURST, 10), [], 10**6, **settings)
    assert (frames, counters[counter]) == ([], 1)


def test_the_decoder_marks_and_counts_failures():
    rng, decoder = np.random.default_rng(4), gr_relay.frame_decoder(FORMAT, RATE)
    slots = [slot(rng, 15, mine="x"), slot(rng, 0), slot(rng, -7, **KNOWN), slot(rng, -40)]
    whole, *others = answers([decoder], slots)
    assert (whole.data.tobytes(), whole.meta["mine"], whole.meta["sender"]) == (PAYLOAD, "x", 4)
    assert (whole.meta["snr_db"], whole.meta["arrival"]) == pytest.approx((15, 105), abs=0.8)
    assert [(pdu.meta["stage"], len(pdu.data)) for pdu in others] == [
        ("payload", 250),
        ("header", 250),
        ("detection", 0),
    ]
    assert decoder.counters() == {"ok": 1, "payload": 1, "header": 1, "detection": 1}


@pytest.mark.parametrize(("port", "size"), [("symbols", 1), ("channel", 100)])
def test_the_decoder_shows_symbols_and_channel(port, size):
    [shown] = answers(
        [gr_relay.frame_decoder(FORMAT, RATE)], [slot(np.random.default_rng(5), 40)], port
    )
    np.testing.assert_allclose(abs(shown.data), size, rtol=0.05)


def test_the_combiner_decodes_copies_that_fail_alone():
    rng = np.random.default_rng(6)
    slots = [slot(rng, 1, gain, round=round, **KNOWN) for gain in (1, -1j) for round in range(5)]
    stages = [gr_relay.frame_decoder(FORMAT, RATE, soft=True), gr_relay.soft_combiner(FORMAT)]
    decoded = answers(stages, slots)
    assert [(pdu.meta["copies"], pdu.meta["crc_ok"]) for pdu in decoded] == [(1, False)] * 5 + [
        (2, True)
    ] * 5
    assert (decoded[-1].data.tobytes(), decoded[-1].meta["stage"]) == (PAYLOAD, "ok")


@pytest.mark.parametrize("snr_db", [3, 30])
def test_the_af_relay_sends_the_burst_alone_with_the_gain_of_the_formula(snr_db):
    heard = slot(np.random.default_rng(7), snr_db, sample=1000)
    [sent] = answers([gr_relay.af_relay(FORMAT)], [heard.replace(heard.data + 50)])
    assert (sent.meta["forward"], sent.meta["sample"]) == (True, 1105)
    gain = sent.meta["gain"]
    assert gain == pytest.approx(1 / np.sqrt(10 ** (snr_db / 10) + 1), rel=0.06)
    np.testing.assert_allclose(sent.data, heard.data[105:-95] * gain, atol=0.2 * gain)


def test_the_fixed_gain_does_not_follow_the_fading():
    rng = np.random.default_rng(8)
    slots = [slot(rng, 20, gain) for gain in (0.5, 1.5) * 30]
    gains = [pdu.meta["gain"] for pdu in answers([gr_relay.af_relay(FORMAT, "fixed")], slots)]
    assert gains[-2:] == pytest.approx([1 / np.sqrt(125 + 1)] * 2, rel=0.02)
    relay = gr_relay.af_relay(FORMAT, "fixed")
    relay.set_gain(0.25)
    assert answers([relay], slots[:1])[0].meta["gain"] == 0.25


def test_the_df_relay_sends_a_clean_burst():
    [sent] = answers([gr_relay.df_relay(FORMAT, RATE)], [slot(np.random.default_rng(9), 8)])
    assert sent.meta["forward"]
    np.testing.assert_array_equal(sent.data, BURST)


@pytest.mark.parametrize("forced", [False, True])
def test_relays_stay_silent_after_a_failure_unless_told_otherwise(forced):
    empty = Pdu(noise(np.random.default_rng(10), len(BURST) + 200), {"lead": 100, **KNOWN})
    for relay in (
        gr_relay.af_relay(FORMAT, forward_failed=forced),
        gr_relay.df_relay(FORMAT, RATE, forward_failed=forced),
    ):
        [sent] = answers([relay], [empty])
        assert (sent.meta["forward"], len(sent.data)) == (forced, forced * len(BURST))
        assert relay.counters()["detection"] == 1


PDU_BLOCKS = {
    "frame_encoder": (),
    "frame_decoder": (RATE,),
    "soft_combiner": (),
    "af_relay": (),
    "df_relay": (RATE,),
}


@pytest.mark.parametrize("name", PDU_BLOCKS)
def test_every_message_gets_one_answer(name):
    bad = KNOWN | {"length": 10**12, "modulation": "morse", "sender": -1, "lead": "soon"}
    messages = [
        pmt.intern("hello"),
        Pdu(np.full(3, 0.5, np.float32)),
        Pdu(BURST, bad),
        Pdu.of_bytes(PAYLOAD, **bad),
    ]
    replies = answers([getattr(gr_relay, name)(FORMAT, *PDU_BLOCKS[name])], messages)
    assert [(len(pdu.data), "error" in pdu.meta) for pdu in replies] == [(0, True)] * 4


def test_bad_settings_are_refused():
    for make, cause in [
        (lambda: gr_relay.frame_encoder(FORMAT, "ook"), "modulation"),
        (lambda: gr_relay.frame_detector(FORMAT, 0), "sample_rate"),
        (lambda: gr_relay.frame_decoder(FORMAT, RATE, stages=0), "stages"),
        (lambda: gr_relay.af_relay(FORMAT, "loud"), "gain mode"),
        (lambda: gr_relay.af_relay(FORMAT, gain=-1), "gain"),
        (lambda: gr_relay.df_relay(FORMAT, np.nan), "sample_rate"),
    ]:
        with pytest.raises(ValueError, match=cause):
            make()
    with pytest.raises(TypeError, match="FrameFormat"):
        gr_relay.soft_combiner("fbmc")
