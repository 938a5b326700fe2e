"""The Beamforming Precoder, the Stream Separator and the Stream Relay, against NumPy."""

import numpy as np
import pytest

import gr_relay
from gr_relay import PacketCodec, Pdu, SharedSlot, make_waveform
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.support.errors import InputError
from pdu_answers import through
from streams import gaussian

WIDTH, ROWS = 72, 10
CODEC = PacketCodec(300, "qpsk", "none")
PACKET = np.random.default_rng(0).bytes(300)
QPSK = Constellation("qpsk")


def slot_of(waveform="ofdm", symbols=ROWS * WIDTH):
    return SharedSlot(make_waveform(waveform), 2, symbols, smooth=False)


def beams(variant="cbf", **meta):
    answer = through(
        Pdu(np.ones(4, np.complex64), meta), gr_relay.beamforming_precoder(slot_of(), 3, variant)
    )
    assert answer.data.tolist() == [1] * 4
    assert set(answer.meta) == {"precoder", "steered"}
    assert answer.meta["steered"] == ("channel" in meta)
    return answer.meta["precoder"].reshape(3, 2, WIDTH)


def product(left, right):
    return np.einsum("abu,bcu->acu", left, right)


def test_zero_forcing_makes_the_channel_real_with_beams_of_the_given_norms():
    channel, amplitudes = gaussian(1, 3, 3, WIDTH), 0.5 + abs(gaussian(2, 2, WIDTH))
    found = beams("zf", channel=channel, amplitudes=amplitudes)
    np.testing.assert_allclose(product(channel, found).imag, 0, atol=1e-4)
    np.testing.assert_allclose(np.linalg.norm(found, axis=0), amplitudes, rtol=1e-5)


@pytest.mark.parametrize("antennas", [2, 4])
def test_singular_vectors_have_the_strongest_singular_values(antennas):
    channel = gaussian(3, antennas, 3, WIDTH)
    gains = np.linalg.norm(product(channel, beams("svd", channel=channel)), axis=0)
    wanted = np.linalg.svd(channel.transpose(2, 0, 1), compute_uv=False)[:, :2]
    np.testing.assert_allclose(gains.T, wanted, rtol=1e-4)


@pytest.mark.parametrize("meta", [{}, {"channel": np.full((3, 3, WIDTH), np.nan, np.complex64)}])
def test_without_a_channel_each_stream_has_an_antenna(meta):
    np.testing.assert_array_equal(beams(**meta), np.tile(np.eye(3, 2)[..., None], WIDTH))


def heard(slot, precoded, noise, data_gain=1.0):
    """QPSK through H F, with a phase on each subcarrier and one that drifts from row to row."""
    sent = QPSK.nearest(gaussian(4, 2, slot.n_symbols))
    rows = slot.arrange(sent)
    if np.isrealobj(rows):  # FBMC's own interference
        rows = rows + 1j * gaussian(5, *rows.shape).real
    channel = precoded * np.exp(1j * np.arange(WIDTH))
    drift = np.exp(0.1j * np.arange(rows.shape[1]))
    values = data_gain * product(channel, rows) * drift[:, None]
    values = values + noise**0.5 * gaussian(6, *values.shape)
    meta = {"channel": channel, "tracks": np.tile(drift, 6), "noise": noise}
    return sent, Pdu(values.astype(np.complex64).ravel(), meta)


@pytest.mark.parametrize("waveform", ["fbmc", "ofdm"])
@pytest.mark.parametrize("decoder", ["paper", "mmse"])
@pytest.mark.parametrize("variant", ["cbf", "zf", "svd", "inversion"])
def test_streams_come_apart_under_any_common_phase(variant, decoder, waveform):
    slot, channel = slot_of(waveform, 700), gaussian(7, 3, 3, WIDTH)
    precoded = product(channel, beams(variant, channel=channel, noise=1e-8))
    sent, pdu = heard(slot, precoded, 1e-8, 0.3)
    answer = through(pdu, gr_relay.stream_separator(slot, "qpsk", variant, decoder, 0.3))
    np.testing.assert_allclose(answer.data, sent.ravel(), atol=0.02)
    assert set(answer.meta) == {"sinrs", "stream_gains"}


def test_sinrs_follow_the_known_noise_or_the_scatter_whichever_is_worse():
    slot, gains = slot_of(symbols=400 * WIDTH), np.array([2.0, 1.0])
    separator = gr_relay.stream_separator(slot, "qpsk", "zf")
    _, pdu = heard(slot, np.tile((np.eye(3, 2) * gains)[..., None], WIDTH), 0.01)
    for told, counted, tolerance in ((0.1, 0.1, 1e-4), (1e-6, 0.01, 0.25)):
        sinrs = through(pdu.replace(pdu.data, noise=told), separator).meta["sinrs"]
        np.testing.assert_allclose(
            sinrs, np.repeat(gains**2 / counted, 400 * WIDTH), rtol=tolerance
        )


def test_the_decoder_can_be_switched():
    sent, pdu = heard(slot_of(), gaussian(8, 3, 2, WIDTH), 1e-8)
    separator = gr_relay.stream_separator(slot_of(), "qpsk")
    assert abs(through(pdu, separator).data - sent.ravel()).mean() > 0.2
    separator.set_decoder("mmse")
    assert abs(through(pdu, separator).data - sent.ravel()).mean() < 0.01


@pytest.mark.parametrize("decoder", ["paper", "mmse"])
@pytest.mark.parametrize("key", ["channel", "tracks", "rows"])
@pytest.mark.parametrize("value", [0, np.nan, 1e30])
def test_absurd_values_leave_a_relay_finite(decoder, key, value):
    slot = slot_of()
    _, pdu = heard(slot, gaussian(9, 3, 2, WIDTH), 0.01)
    (pdu.data if key == "rows" else pdu.meta[key]).flat[::5] = value
    separator = gr_relay.stream_separator(slot, "qpsk", decoder=decoder)
    answer = through(pdu, separator, gr_relay.stream_relay(slot, CODEC))
    assert answer.data.size == 2 * slot.n_symbols
    assert np.isfinite(answer.data).all()
    assert np.isfinite(answer.meta["amplitudes"]).all()


@pytest.mark.parametrize("gain", ["common", "per-stream"])
def test_an_amplifier_gives_each_subcarrier_the_power_of_clean_symbols(gain):
    gains, noise = 0.1 + abs(gaussian(10, 2, 2, WIDTH))
    symbols = gaussian(11, 2 * ROWS * WIDTH).astype(np.complex64)
    pdu = Pdu(symbols, {"sinrs": np.tile(1 / noise, ROWS), "stream_gains": gains})
    answer = through(pdu, gr_relay.stream_relay(slot_of(), CODEC, "af", gain))
    wanted = gains if gain == "common" else (1 + noise) ** -0.5
    wanted = wanted / np.sqrt((wanted**2 * (1 + noise)).mean(0))
    np.testing.assert_allclose(answer.meta["amplitudes"], wanted.ravel(), rtol=1e-5)
    np.testing.assert_array_equal(answer.data, symbols)


@pytest.mark.parametrize("forward_failed", [False, True])
def test_a_decoder_sends_clean_symbols_but_never_mends_a_crc(forward_failed):
    clean = through(Pdu.of_bytes(PACKET), gr_relay.packet_encoder(CODEC, length=1440)).data
    relay = gr_relay.stream_relay(slot_of(), CODEC, forward_failed=forward_failed)
    relay.set_method("df")
    noisy = (clean + 0.05 * gaussian(12, 1440)).astype(np.complex64)
    good = through(Pdu(noisy, {"sinrs": np.ones(1440)}), relay)
    np.testing.assert_array_equal(good.data, clean)
    noisy[7] *= -1
    bad = through(Pdu(noisy, {"sinrs": np.ones(1440)}), relay)
    assert (good.meta["stage"], bad.meta["stage"]) == ("ok", "payload")
    np.testing.assert_allclose(bad.data, QPSK.nearest(noisy) if forward_failed else [])


@pytest.mark.parametrize(
    ("name", "size", "meta", "reason"),
    [
        ("beamforming_precoder", 4, {"channel": np.ones(100)}, "channel"),
        ("beamforming_precoder", 4, {"channel": np.ones(3 * WIDTH)}, "receive antennas"),
        ("beamforming_precoder", 4, {"amplitudes": np.full(2 * WIDTH, np.nan)}, "finite"),
        ("stream_separator", 720, {"channel": np.ones(144), "noise": 1}, "receive antenna"),
        ("stream_separator", 1440, {"noise": 1}, "channel"),
        ("stream_relay", 1439, {"sinrs": np.ones(1439)}, "symbols"),
        ("stream_relay", 1440, {}, "sinrs"),
    ],
)
def test_a_pdu_that_does_not_fit_fails_with_a_reason(name, size, meta, reason):
    second = {"beamforming_precoder": 3, "stream_separator": "qpsk", "stream_relay": CODEC}[name]
    answer = through(
        Pdu(np.ones(size, np.complex64), meta), getattr(gr_relay, name)(slot_of(), second)
    )
    assert answer.data.size == 0
    assert reason in answer.meta["error"]


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: gr_relay.beamforming_precoder(slot_of(), 1), "antennas"),
        (lambda: gr_relay.beamforming_precoder(slot_of(), 3, "mrt"), "variant"),
        (lambda: gr_relay.stream_separator(slot_of("scfdma"), "qpsk"), "FBMC or OFDM"),
        (lambda: gr_relay.stream_relay(slot_of(symbols=72), CODEC), "room"),
    ],
)
def test_what_cannot_work_is_refused(make, reason):
    with pytest.raises(InputError, match=reason):
        make()
