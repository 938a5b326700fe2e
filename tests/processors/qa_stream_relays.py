"""The relays and the two-copy receiver on streams."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital

import gr_relay
from gr_relay import Pdu
from pdu_answers import answers
from streams import gaussian, random_bits, run

QPSK = gr_relay.Constellation()


def test_bare_af_sends_unit_power_and_scales_what_is_known():
    heard, channel = 3 * gaussian(1, 8, 4), gaussian(2, 2, 4)
    tags = [(0, "packet_len", 5), (0, "channel", channel), (0, "noise", 0.5), (5, "packet_len", 3)]
    sent = run(heard, gr_relay.af_relay(None, ports="stream", vlen=4), tags=tags)
    known = (np.sum(abs(channel) ** 2) / 4 + 0.5) ** -0.5
    measured = np.mean(abs(heard[5:]) ** 2) ** -0.5
    np.testing.assert_allclose(
        sent.data, np.vstack([known * heard[:5], measured * heard[5:]]).ravel(), 1e-5
    )
    np.testing.assert_allclose(sent.values("channel")[0], known * channel.ravel(), 1e-5)
    assert sent.values("noise") == [pytest.approx(0.5 * known**2)]


def test_bare_af_cuts_an_endless_stream_into_bursts_and_takes_a_fixed_gain():
    heard = gaussian(3, 250)
    relay = gr_relay.af_relay(None, "fixed", ports="stream", length_tag="", frame_items=100)
    relay.set_gain(2)
    sent = run(heard, relay)
    np.testing.assert_array_equal(sent.data, 2 * heard)
    assert sent.places("gain") == [0, 100, 200]


def test_bare_df_equals_the_stock_decoder_and_encoder():
    stock, heard, channel = digital.constellation_8psk().base(), gaussian(4, 50, 4), gaussian(5, 4)
    relay = gr_relay.df_relay(None, ports="stream", length_tag="", constellation=stock, vlen=4)
    sent = run(heard, relay, tags=[(0, "channel", channel)])
    chain = digital.constellation_decoder_cb(stock), digital.constellation_encoder_bc(stock)
    np.testing.assert_array_equal(sent.data, run(heard / channel, *chain).data)
    assert sent.tags == []


SYMBOLS, GAINS = QPSK.nearest(gaussian(6, 2, 9, 3)), np.array([[1, 0.5, 2], [0.4, 1.5, 0.7]])
HEARD = np.sum(GAINS[:, None] * SYMBOLS, axis=0)
SUMS = (HEARD / np.hypot(*GAINS)).ravel()


@pytest.mark.parametrize("key", ["gains", "channel"])
@pytest.mark.parametrize("form", [GAINS.ravel(), GAINS.ravel().tolist(), GAINS.tolist()])
def test_compute_forward_takes_gains_as_doubles_and_lists(key, form):
    pdu = Pdu(HEARD + 0.02 * gaussian(7, 9, 3), {key: pmt.to_pmt(form)})
    (sent,) = answers(gr_relay.compute_forward(subcarriers=3), [("in", pdu)], 1)
    np.testing.assert_allclose(sent.data, SUMS, atol=1e-5)
    np.testing.assert_allclose(sent.meta["channel"], (GAINS / np.hypot(*GAINS)).ravel(), 1e-5)


def test_a_stock_add_feeds_compute_forward():
    add = blocks.add_const_vcc((0.02 * gaussian(8, 3)).tolist())
    block = gr_relay.compute_forward(
        digital.constellation_qpsk().points()
        / np.float64(abs(digital.constellation_qpsk().points()[0])),
        subcarriers=3,
        channel=GAINS,
        ports="stream",
    )
    np.testing.assert_allclose(run(HEARD, add, block).data, SUMS, atol=1e-5)


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ([], "passes unchanged"),
        ([(0, "channel", 1j * GAINS)], "in phase"),
        ([(0, "bypass", True)], ""),
    ],
)
def test_compute_forward_says_when_it_cannot_compute(tags, reason):
    block = gr_relay.compute_forward(subcarriers=3, ports="stream")
    sent = run(HEARD, block, tags=tags, cut=2)
    assert [reason in text for text in sent.values("error")] == [True] * bool(reason)
    assert block.failures() == bool(reason)
    assert np.allclose(sent.data, HEARD.ravel()) == (reason != "in phase")


@pytest.mark.parametrize("cut", [1, 1000])
def test_cuts_follow_each_other_in_an_endless_stream(cut):
    samples, block = gaussian(9, 100), gr_relay.cut_and_accumulate(8, period=20, ports="stream")
    block.set_start(3)
    block.set_length(16)
    found = run(samples, block, tags=[(45, "mine", 1)], cut=cut)
    folded = [
        samples[start : start + 16].reshape(2, 8).sum(axis=0) for start in (3, 23, 43, 63, 83)
    ]
    np.testing.assert_allclose(found.data, np.fft.fft(folded, norm="ortho").ravel(), atol=1e-5)
    assert found.tags == [(2, "mine", 1)]


@pytest.mark.parametrize("shift", [-1, 0, 1])
def test_the_viterbi_has_the_stock_labels_and_follows_a_channel_that_changes_by_row(shift):
    stock = digital.constellation_qpsk().base()
    labels = np.random.default_rng(10).integers(4, size=(2, 6, 8), dtype=np.uint8)
    symbols = run(labels, digital.constellation_encoder_bc(stock)).data.reshape(labels.shape)
    early = np.pad(symbols, ((0, 0), (0, 2), (0, 0)))
    late = np.roll(early, (2, shift), axis=(1, 2))
    channel = gaussian(11, 16, 2, 8)
    rows = channel[:, 0] * early.reshape(16, 8) + channel[:, 1] * late.reshape(16, 8)
    block = gr_relay.subcarrier_viterbi(stock, 8, 2, shift, blocks=6, ports="stream")
    tags = [(row, "channel", gains) for row, gains in enumerate(channel)]
    np.testing.assert_array_equal(run(rows, block, tags=tags, dtype=np.uint8).data, labels.ravel())


def test_a_viterbi_with_no_channel_keeps_the_streams_count():
    found = run(
        gaussian(12, 22, 8), gr_relay.subcarrier_viterbi("qpsk", 8, ports="stream"), dtype=np.uint8
    )
    assert (found.data.tolist(), found.places("error")) == ([0] * 160, [0, 80])


@pytest.mark.parametrize("protocol", ["af", "df"])
def test_the_relays_of_the_first_experiment_work_on_an_endless_stream(protocol):
    layout, bits = gr_relay.PilotLayout(), random_bits(13, 3 * 2 * 11 * 72)
    settings = {"ports": "stream", "vlen": 72, "length_tag": ""}

    def hop(seed):
        return (
            gr_relay.ofdm_modulator(128, 72),
            gr_relay.fading_channel([0, 3], [0.8, 0.2], seed=seed),
            gr_relay.ofdm_demodulator(128, 72),
            gr_relay.pilot_estimator(layout),
        )

    relay = [gr_relay.af_relay(None, frame_items=12, **settings)]
    if protocol == "df":
        decider = gr_relay.df_relay(None, **settings)
        relay = [gr_relay.pilot_remover(layout), decider, gr_relay.pilot_inserter(layout)]
    source = gr_relay.symbol_mapper(vlen=72), gr_relay.pilot_inserter(layout)
    destination = gr_relay.equalizer(used=72), gr_relay.pilot_remover(layout)
    demapper = gr_relay.symbol_demapper(vlen=72, soft=False)
    found = run(bits, *source, *hop(1), *relay, *hop(2), *destination, demapper, dtype=np.uint8)
    np.testing.assert_array_equal(found.data, bits)
