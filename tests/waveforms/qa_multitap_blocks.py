"""The multi-tap blocks, each against NumPy or a closed form."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.bindings.multitap import successive_powers, through_paths
from gr_relay.channel.fading import add_noise
from gr_relay.phy.waveforms.multitap import Multitap, Paths
from pdu_answers import through

MULTITAP = Multitap(128, 72)
CODEC = gr_relay.PacketCodec(400, "qpsk", "conv")
LINK = gr_relay.FeedbackLink(MULTITAP.waveform, 2, 24)
ACCESS, SINGLE = (
    gr_relay.SharedSlot(MULTITAP.waveform, ports, CODEC.n_symbols, sounded=sounded, smooth=False)
    for ports, sounded in ((2, 2), (1, 0))
)
PACKETS = np.random.default_rng(0).integers(256, size=(2, 400), dtype=np.uint8)
SYMBOLS = through(Pdu(PACKETS.ravel(), {}), gr_relay.packet_encoder(CODEC)).data.reshape(2, -1)
ECHO = Paths(np.array([0.0, 8.0, 20.0]), np.array([1, 0.5j, -0.3]))
ROWS = np.ones(1, np.complex64)  # these steps read the burst in the metadata


def arriving(burst, paths):
    taps = np.zeros(21, complex)
    taps[paths.delays.astype(int)] = paths.gains
    return np.convolve(burst, taps)[: len(burst)].astype(np.complex64)


def flat_report(gains):
    meta = {"sounded": np.repeat(gains, 72).astype(np.complex64), "noise": 1.0}
    return through(Pdu(ROWS, meta), gr_relay.channel_report(LINK, relative=True)).meta["report"]


def test_a_path_between_samples_delays_a_tone():
    for frequency in np.linspace(-0.375, 0.375, 16):
        late = through_paths(np.exp(2j * np.pi * frequency * np.arange(3000)), [3.4], [1j])
        expected = 1j * np.exp(2j * np.pi * frequency * (np.arange(3000) - 3.4))
        np.testing.assert_allclose(late[20:-20], expected[20:-20], atol=2e-3)


def test_without_a_precoder_the_modulator_is_the_stock_one():
    ours = through(Pdu(SYMBOLS[1], {}), gr_relay.multitap_modulator(ACCESS, 1))
    stock = through(Pdu(SYMBOLS[1], {}), gr_relay.slot_modulator(ACCESS, 1, sounded=1))
    np.testing.assert_allclose(ours.data, stock.data, atol=1e-5)


@pytest.mark.parametrize("count", [1, 3, 5, 7])
def test_the_modulator_filters_each_subcarrier(count):
    taps = add_noise(np.random.default_rng(count), np.zeros((count, 72), np.complex64))
    burst = through(
        Pdu(SYMBOLS[0], {"precoder": taps.ravel()}), gr_relay.multitap_modulator(SINGLE)
    )
    rows = SINGLE.grid(0, SYMBOLS[0])[SINGLE.training.rows :]
    filtered = [np.convolve(row, tap[::-1]) for row, tap in zip(rows.T, taps.T, strict=True)]
    margin, body = count // 2, burst.data[SINGLE.training.samples :]
    expected = MULTITAP.waveform.synthesize(np.transpose(filtered) * (-1j) ** margin)
    np.testing.assert_allclose(body, expected[64 * margin :][: len(body)], atol=1e-4)


@pytest.mark.parametrize("sender", [0, 1])
def test_a_flat_channel_needs_only_its_phase_and_a_power(sender):
    gains = np.array([30j, -20])
    design = gr_relay.pre_equalizer_design(ACCESS, LINK, sender)
    taps = through(Pdu(ROWS, {"report": flat_report(gains)}), design).meta["precoder"]
    power = successive_powers(abs(gains[:, None]) ** 2)[sender]
    expected = np.outer([0, 0, 1, 0, 0], power**0.5 * abs(gains[sender]) / gains[sender])
    np.testing.assert_allclose(taps.reshape(5, 72), expected * np.ones(72), atol=0.02)


def test_the_predictor_follows_a_turning_path_whatever_the_carrier_does():
    def channel(time):
        return MULTITAP.response(Paths(ECHO.delays, ECHO.gains * np.exp([0, 6j * time, 0])))

    def missed(found, time):
        true = channel(time)
        return 1 - abs(np.vdot(found, true) / np.linalg.norm(found) / np.linalg.norm(true)) ** 2

    def sounded(time):
        both = np.concatenate([channel(time) * np.exp(100j * time), np.zeros(72)])
        meta = {"sounded": both.astype(np.complex64), "time": time}
        return through(Pdu(ROWS, meta), predictor).meta["sounded"].reshape(2, 72)

    predictor = gr_relay.sounding_predictor(LINK, 0.05)
    *_, (predicted, silent) = map(sounded, [1.0, 1.025, 1.05])
    assert missed(predicted, 1.1) < 0.1 * missed(channel(1.05), 1.1)
    assert not silent.any()
    assert missed(sounded(0.0)[0], 0) < 1e-6  # a new master's time has no history


@pytest.mark.parametrize(("step", "growth"), [(1.1, 1.1**4), (0.9, 0.9**4), (2, 2), (0.5, 0.5)])
def test_the_predicted_power_follows_its_trend_by_3_db_at_most(step, growth):
    predictor = gr_relay.sounding_predictor(LINK, 0.05)
    for count in range(3):
        meta = {"sounded": np.full(144, step**count, np.complex64), "time": 0.025 * count}
        found = through(Pdu(ROWS, meta), predictor).meta["sounded"]
    np.testing.assert_allclose(abs(found / step**2) ** 2, growth, rtol=1e-4)


def test_the_lookup_finds_each_senders_filters_among_many():
    reports = [flat_report([30 * np.exp(1j * angle), 20]) for angle in np.arange(40)]
    lookup, heard, used = gr_relay.pre_equalizer_lookup(ACCESS, LINK), 0, []
    for report in reports:
        through(Pdu(ROWS[:0], {"report": report}), lookup)
    for sender, report in enumerate([reports[3], reports[31]]):
        design = gr_relay.pre_equalizer_design(ACCESS, LINK, sender)
        designed = through(Pdu(SYMBOLS[sender], {"report": report}), design)
        used.append(designed.meta["precoder"])
        heard += 2 * through(designed, gr_relay.multitap_modulator(ACCESS, sender)).data
    found = through(Pdu(ROWS, {"heard": add_noise(np.random.default_rng(1), heard)}), lookup).meta
    np.testing.assert_array_equal(found["precoder"], np.concatenate(used))
    assert np.mean(abs(found["channel"] - 2) ** 2) == pytest.approx(1 / 4, rel=0.3)


@pytest.mark.parametrize("taps", [1, 5])
def test_the_equaliser_reaches_the_sinr_of_its_design(taps):
    paths = Paths(ECHO.delays, 10 * ECHO.gains)
    burst = arriving(SINGLE.burst(0, SYMBOLS[0]), paths)
    turning = np.exp(1e-4j * (np.arange(len(burst)) - SINGLE.training.samples / 2))
    heard = add_noise(np.random.default_rng(2), burst * turning.astype(np.complex64))
    meta = {"heard": heard, "channel": MULTITAP.response(paths), "noise": 1.0}
    found = through(Pdu(ROWS, meta), gr_relay.multitap_equalizer(SINGLE, taps))
    filters = MULTITAP.equalizer(paths.after(round(paths.mean_delay)), 1.0, taps)
    expected = np.mean((1 + filters.interference()) / filters.gain)
    assert np.mean(abs(found.data - SYMBOLS[0]) ** 2) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("stronger", [0, 1])
@pytest.mark.parametrize("cancels", [True, False])
def test_the_weaker_sender_needs_the_cancellation(stronger, cancels):
    channels = [Paths(ECHO.delays, ECHO.gains * (30 if s == stronger else 5j)) for s in (0, 1)]
    heard = sum(arriving(ACCESS.burst(s, SYMBOLS[s]), channels[s]) for s in (0, 1))
    meta = {
        "heard": add_noise(np.random.default_rng(3), heard),
        "channel": np.concatenate([MULTITAP.response(paths) for paths in channels]),
        "noise": 1.0,
    }
    found = through(Pdu(ROWS, meta), gr_relay.successive_decoder(ACCESS, CODEC, cancels=cancels))
    right = (found.data.reshape(2, -1) == PACKETS).all(1)
    assert (
        list(right) == list(found.meta["senders_ok"]) == [cancels or s == stronger for s in (0, 1)]
    )


@pytest.mark.parametrize("key", ["heard", "channel", "noise", "precoder"])
@pytest.mark.parametrize("spoil", [np.nan, 1e30, 1e-30, 0, "short", "missing"])
def test_the_decoder_answers_whatever_its_metadata_hold(key, spoil):
    ones = {"heard": ACCESS.samples, "channel": 144, "noise": 1, "precoder": 432}
    meta = {name: np.ones(size, np.float32) for name, size in ones.items()}
    meta[key] = meta[key][1:] if isinstance(spoil, str) else meta[key] * np.float32(spoil)
    if spoil == "missing":
        del meta[key]
    found = through(Pdu(ROWS, meta), gr_relay.successive_decoder(ACCESS, CODEC))
    assert not found.meta.get("crc_ok")
    assert spoil != "short" or key in found.meta["error"]


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (
            lambda: gr_relay.multitap_equalizer(
                gr_relay.SharedSlot(gr_relay.make_waveform("ofdm"), 1, 99)
            ),
            "FBMC",
        ),
        (lambda: gr_relay.multitap_equalizer(SINGLE, 4), "odd"),
        (lambda: gr_relay.multitap_equalizer(ACCESS), "one port"),
        (lambda: gr_relay.multitap_modulator(ACCESS, 2), "port"),
        (lambda: gr_relay.pre_equalizer_design(SINGLE, LINK), "2 ports"),
        (lambda: gr_relay.pre_equalizer_lookup(ACCESS, LINK, power="potdc"), "sic"),
        (lambda: gr_relay.successive_decoder(ACCESS, gr_relay.PacketCodec(9)), "one QPSK packet"),
    ],
)
def test_what_cannot_work_is_refused(make, complaint):
    with pytest.raises(ValueError, match=complaint):
        make()
