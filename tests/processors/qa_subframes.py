"""The Subframe Demodulator and Detector, against NumPy's FFT and the textbook filters."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.support.errors import InputError
from pdu_answers import through
from streams import gaussian, run_ports

WIDTH, NOISE = 24, 0.1
LAYOUT = gr_relay.PilotLayout("scfdma", 128, WIDTH, pilot_symbols=(2, 8), senders=2)
DATA = LAYOUT.data_symbols
GRID = gaussian(0, 3, 24, WIDTH)
CHANNEL = gaussian(1, 3, 2, WIDTH)


def textbook(channels, method, turns=(0, 0)):
    """Return symbols [K, 20, M] and SINRs [K, 20] for GRID, with a channel for each row."""
    symbols, sinrs = [], []
    for row in [*DATA, *np.add(DATA, 12)]:
        h = channels[row].transpose(2, 0, 1).astype(complex)
        adjoint = h.conj().swapaxes(1, 2)
        inverse = np.linalg.inv(adjoint @ h + (method == "mmse") * NOISE * np.eye(2))
        bias = np.einsum("mkk->k", inverse @ adjoint @ h).real / WIDTH
        values = np.einsum("mka,am->km", inverse @ adjoint, GRID[:, row])
        back = np.exp(-1j * np.multiply(turns, row % 12 - 5))
        symbols.append(np.fft.ifft(values, norm="ortho") * (back / bias)[:, None])
        sinrs.append(bias / (NOISE * np.einsum("mkk->k", inverse).real / WIDTH))
    return np.swapaxes(symbols, 0, 1), np.transpose(sinrs)


def detected(grid=GRID, block=None, **meta):
    meta = {"channel": CHANNEL, "noise": NOISE} | meta
    pdu = Pdu(grid, {key: value for key, value in meta.items() if value is not None})
    return through(pdu, block or gr_relay.subframe_detector(LAYOUT, 3))


@pytest.mark.parametrize(("burst", "early"), [(0, 0), (1, 7)])
def test_the_demodulator_is_an_fft_at_the_slots_time_on_each_antenna(burst, early):
    lead, window = 40, gaussian(2, 2, 40 + 2 * 24 * 160)
    block = gr_relay.subframe_demodulator(LAYOUT, 32, 2, burst, early)
    grid = through(Pdu(window, {"lead": lead, "antennas": 2}), block).data
    symbols = window[:, lead + burst * 24 * 160 - early :][:, : 24 * 160].reshape(2, 24, 160)
    expected = np.fft.fft(symbols[..., 32:], norm="ortho")[..., LAYOUT.subcarriers]
    np.testing.assert_allclose(grid, expected.ravel(), atol=1e-5)


def test_missing_and_nan_samples_count_as_zeros():
    block, window = gr_relay.subframe_demodulator(LAYOUT, early=32), gaussian(3, 1920)
    window[500] = window[1000:] = 0
    short = window[:1000].copy()
    short[500] = np.nan
    np.testing.assert_array_equal(through(Pdu(short), block).data, through(Pdu(window), block).data)


@pytest.mark.parametrize("starts", [[0], [0, 6, 12, 18], range(24)])
def test_the_detector_is_the_textbook_filter_of_the_estimate_that_holds(starts):
    estimates, turns = gaussian(4, len(starts), 3, 2, WIDTH), np.float32([0.05, -0.1])
    channels = estimates.repeat(24 // len(starts), axis=0)
    block = gr_relay.subframe_detector(LAYOUT, 3)
    for method in ("zf", "mmse"):
        block.set_method(method)
        pdu = detected(block=block, channel=estimates, channel_from=np.float32(starts), turn=turns)
        # A channel for each symbol has the carrier offsets in it.
        symbols, sinrs = textbook(channels, method, turns * (len(starts) < 24))
        np.testing.assert_allclose(pdu.data, symbols.ravel(), atol=2e-4)
        np.testing.assert_allclose(pdu.meta["sinrs"], sinrs.repeat(WIDTH), rtol=1e-3)
        assert "channel" not in pdu.meta


@pytest.mark.parametrize("cut", [100, 10_000])
def test_on_streams_each_antenna_brings_its_own_channel(cut):
    block = gr_relay.subframe_detector(LAYOUT, 3, ports="stream", length_tag="length")
    inputs = [
        (values, [(0, "length", 24), (0, "channel", channel), (0, "noise", NOISE)])
        for values, channel in zip(GRID, CHANNEL, strict=True)
    ]
    (stream,) = run_ports([block], inputs, cut=cut)
    np.testing.assert_array_equal(stream.data, detected().data)
    assert stream.values("length") == [2 * 20 * WIDTH]


@pytest.mark.parametrize(
    ("snrs", "present", "snr_db"),
    [([150, 50], [1, 1], 20), ([0.1, 1], [0, 1], 0), ([1e4, 9], [1, 0], 40)],
)
def test_a_user_under_the_noise_or_far_below_the_other_is_absent(snrs, present, snr_db):
    meta = detected(user_snr=np.float32(snrs)).meta
    assert (list(meta["present"]), meta["snr_db"]) == (present, pytest.approx(snr_db))


@pytest.mark.parametrize("meta", [{"user_snr": np.float32([0.1, np.nan])}, {"estimated": False}])
def test_a_slot_without_users_is_answered_with_nothing(meta):
    pdu = detected(**meta)
    assert (pdu.data.size, pdu.meta["stage"], pdu.meta["detected"]) == (0, "detection", False)
    assert "error" not in pdu.meta


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"channel": None}, "no 'channel'"),
        ({"channel": CHANNEL[:2]}, "'channel' has 96 values, but needs 144"),
        ({"channel": CHANNEL[0]}, "'channel' has 48 values"),
        ({"noise": None}, "no 'noise'"),
        ({"noise": np.nan}, "'noise' must be"),
        ({"turn": 0.1}, "'turn' must hold"),
        ({"turn": np.float32([0, np.nan])}, "'turn' must hold"),
        ({"user_snr": 5}, "'user_snr' has 1"),
        ({"grid": GRID[:, :13]}, "needs a multiple of 288"),
        ({"grid": GRID * np.nan}, "not finite"),
    ],
)
def test_a_pdu_that_does_not_fit_is_answered_with_the_cause(changes, cause):
    pdu = detected(**changes)
    assert pdu.data.size == 0
    assert cause in pdu.meta["error"]


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("subframe_demodulator", {"layout": 72}, "layout"),
        ("subframe_demodulator", {"layout": gr_relay.PilotLayout("fbmc")}, "waveform"),
        ("subframe_demodulator", {"subframes": 0}, "subframes"),
        ("subframe_demodulator", {"burst": -1}, "burst"),
        ("subframe_demodulator", {"early": 33}, "early"),
        ("subframe_detector", {"layout": gr_relay.PilotLayout("ofdm")}, "waveform"),
        ("subframe_detector", {"antennas": 9}, "antennas"),
        ("subframe_detector", {"method": "ml"}, "method"),
        ("subframe_detector", {"method": "zf"}, "as many antennas"),
    ],
)
def test_a_wrong_parameter_is_named(name, arguments, cause):
    with pytest.raises(InputError, match=cause):
        getattr(gr_relay, name)(**{"layout": LAYOUT} | arguments)
