"""The Fading Channel's true channel, against what it does to OFDM symbols."""

import numpy as np
import pytest
from gnuradio import blocks, gr

import gr_relay
from gr_relay import Pdu
from streams import gaussian, run, run_ports, source_of
from waiting import wait_until

OFDM, KNOWN = gr_relay.Ofdm(64, 40, 32), {"fft_size": 64, "used": 40}
BURSTS, LENGTH = 6, 3 * 96
SYMBOLS = gaussian(1, 2, BURSTS, 3, 40)
TAGS = [(i * LENGTH, "len", LENGTH) for i in range(BURSTS)]


def fading(delays=(0, 2, 5), seed=1, doppler=0.01, **settings):
    return gr_relay.fading_channel(delays, [1] * len(delays), doppler, seed, **KNOWN | settings)


def sent(sender):
    return np.pad(OFDM.modulate(SYMBOLS[sender]).ravel(), (0, 16))


def assert_explained(heard, senders, tolerance=1e-4):
    start = heard.places("len")[0]
    values = OFDM.demodulate(heard.data[start:][: BURSTS * LENGTH].reshape(BURSTS, -1))
    channel = np.reshape(heard.values("channel"), (BURSTS, senders, 1, 40)).swapaxes(0, 1)
    assert heard.places("channel") == heard.places("len")
    np.testing.assert_allclose(values, np.sum(channel * SYMBOLS[:senders], 0), atol=tolerance)
    assert np.min(np.std(channel, axis=1)) > 0.05, "each burst has its own fade"


@pytest.mark.parametrize("cut", [7, 10_000])
def test_each_antenna_is_told_what_it_hears_of_each_sender(cut):
    block = fading(senders=2, antennas=3, sender_delays=[0, 9], length_tag="len")
    heard = run_ports([block], [(sent(0), TAGS), (sent(1), TAGS)], cut=cut)
    for antenna in heard:
        assert_explained(antenna, 2)
    assert len({antenna.values("channel")[0][0] for antenna in heard}) == 3


def test_tags_and_fades_move_with_the_latency_of_interpolation():
    heard = run(sent(0), fading((14.3, 16.5), length_tag="len"), tags=TAGS)
    assert heard.places("len")[0] == 16
    assert_explained(heard, 1, tolerance=0.3)


def test_two_channels_in_a_row_give_their_product():
    chain = (fading(seed=seed, length_tag="len") for seed in (1, 2))
    assert_explained(run(sent(0), *chain, tags=TAGS), 1)


def test_in_phase_gains_are_the_magnitudes():
    plain, aligned = (
        run(sent(0), fading([0], length_tag="len", in_phase=choice), tags=TAGS)
        for choice in (False, True)
    )
    assert_explained(aligned, 1)
    np.testing.assert_allclose(aligned.values("channel"), np.abs(plain.values("channel")), 1e-6)


def test_a_moving_channel_is_told_for_the_middle_of_each_period():
    heard = run(np.ones(4000, np.complex64), fading([0], doppler=1e-3, period=500))
    assert heard.places("channel") == list(range(0, 4000, 500))
    np.testing.assert_allclose(
        np.array(heard.values("channel"))[:, 0], heard.data[250::500], atol=3e-3
    )


def test_the_message_port_has_the_taps():
    graph, block, store = gr.top_block(), fading(doppler=0), blocks.message_debug()
    sink = blocks.vector_sink_c()
    graph.connect(source_of(np.eye(1, 8, dtype=np.complex64)), block, sink)
    graph.msg_connect(block, "channel", store, "store")
    graph.start()
    wait_until(lambda: store.num_messages() and len(sink.data()) == 8)
    graph.stop()
    graph.wait()
    told = Pdu.from_pmt(store.get_message(0))
    np.testing.assert_allclose(told.meta["path_gains"], np.array(sink.data())[[0, 2, 5]], 1e-6)
    np.testing.assert_allclose(
        told.data, np.fft.fft(sink.data(), 64)[np.arange(-20, 20)], atol=1e-5
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"senders": 0}, "senders must be"),
        ({"sender_delays": [0, 1]}, "sender_delays"),
        ({"in_phase": True}, "one path"),
        ({"period": 0}, "period must be"),
    ],
)
def test_wrong_settings_are_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        fading(**settings)
