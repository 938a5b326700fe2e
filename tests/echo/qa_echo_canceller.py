"""The self-interference canceller against echoes that NumPy builds."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_relay
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.echo import EchoCanceller, fit_taps
from gr_relay.support.errors import InputError
from waiting import wait_until

SIZE, WINDOW = 16_000, 16_384
PATHS = {0.0: 1.0, 1.4: 0.5j, 4.7: -0.3}


def white(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def burst(seed):
    """Noise of about unit power in 56 % of the band, with soft ends."""
    spectrum = white(np.random.default_rng(seed), SIZE) * (abs(np.fft.fftfreq(SIZE)) < 0.28)
    ends = np.minimum(1, np.minimum(np.arange(SIZE), np.arange(SIZE)[::-1]) / 200)
    return (np.fft.ifft(spectrum) * np.sqrt(SIZE / 0.56) * ends).astype(np.complex64)


def delayed(samples, delay):
    ramp = np.exp(-2j * np.pi * np.fft.fftfreq(WINDOW) * delay)
    return np.fft.ifft(np.fft.fft(samples, WINDOW) * ramp)


def echo_of(samples, delay=150, offset=0.0):
    paths = sum(gain * delayed(samples, delay + lag) for lag, gain in PATHS.items())
    return paths * np.exp(2j * np.pi * offset * np.arange(WINDOW))


def decibels(signal, reference):
    return 10 * np.log10(np.mean(abs(signal) ** 2) / np.mean(abs(reference) ** 2))


def test_taps_are_those_of_numpys_least_squares():
    rng = np.random.default_rng(0)
    sent, heard = white(rng, 3, 200), white(rng, 3, 230)
    for x, y, taps in zip(sent, heard, fit_taps(heard, sent, 5, delay=7), strict=True):
        columns = np.stack([np.pad(x, (7 + lag, 23 - lag)) for lag in range(5)], axis=1)
        np.testing.assert_allclose(taps, np.linalg.lstsq(columns, y, rcond=None)[0], atol=1e-5)


@pytest.mark.parametrize(("delay", "offset"), [(0, 0), (150.3, 2.4e-4), (370, -1.1e-4)])
def test_finds_delay_and_offset_and_cancels_60_db(delay, offset):
    heard = echo_of(burst(1), delay, offset)
    found = EchoCanceller().cancel(heard, burst(1))
    assert abs(found.arrival - delay) <= 1
    assert found.offset == pytest.approx(offset, abs=5e-7)
    assert decibels(found.rest, heard) < -60


def test_the_taps_describe_the_echo_as_documented():
    heard = echo_of(burst(1), offset=1e-4)
    found = EchoCanceller().cancel(heard, burst(1))
    n = np.arange(SIZE + 31)
    model = np.convolve(burst(1), found.taps) * np.exp(2j * np.pi * found.offset * (n - SIZE / 2))
    assert decibels(heard[found.delay + n] - model, model) < -40


@pytest.mark.parametrize("echo_db", [-10, 0, 30])
def test_the_partner_loses_about_taps_over_length_of_its_power(echo_db):
    partner = echo_of(burst(2), 120, -3e-5)
    heard = partner + 10 ** (echo_db / 20) * echo_of(burst(1), offset=5e-5)
    error = EchoCanceller().cancel(heard, burst(1)).rest - partner
    assert decibels(error, partner) < 10 * np.log10(32 / SIZE) + 5


def test_follows_fading_and_phase_noise():
    time = np.linspace(-1, 1, WINDOW)
    walk = np.cumsum(np.random.default_rng(3).normal(size=WINDOW)) * 0.03 / np.sqrt(WINDOW)
    still = echo_of(burst(1))
    heard = (still + 0.05 * time * delayed(burst(1), 153)) * np.exp(1j * walk)
    assert decibels(heard - still, still) > -32
    assert decibels(EchoCanceller().cancel(heard, burst(1)).rest, heard) < -48


def test_a_window_that_cuts_the_burst_is_cancelled_too():
    heard = echo_of(burst(1))[3000:12_000]
    assert decibels(EchoCanceller().cancel(heard, burst(1)).rest, heard) < -40


@pytest.mark.parametrize("value", [0, 1, np.nan, np.inf, 1e30, 1e-30, 9e5])
@pytest.mark.parametrize("sizes", [(0, 5), (5, 0), (1, 1), (3, 900), (900, 3), (3000, 2900)])
def test_any_samples_give_a_finite_result(value, sizes):
    noise = white(np.random.default_rng(4), 3000)
    constant = np.full(3000, value, np.complex64)
    for heard, sent in ((constant, noise), (noise, constant), (constant, constant)):
        found = EchoCanceller().cancel(heard[: sizes[0]], sent[: sizes[1]])
        assert found.rest.shape == (sizes[0],)
        assert np.isfinite([*found.rest, found.offset, found.power, found.residual]).all()


@pytest.mark.parametrize(
    "settings", [{"taps": 0}, {"taps": 513}, {"max_offset_hz": -1}, {"sample_rate": 0}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        gr_relay.echo_canceller(**settings)


def test_the_block_takes_the_burst_from_metadata_or_from_its_port():
    graph, block, sink = gr.top_block(), gr_relay.echo_canceller(1e6), blocks.message_debug()
    graph.msg_connect(block, "out", sink, "store")
    heard = echo_of(burst(1), offset=2e-4).astype(np.complex64)
    windows = [
        Pdu(heard, {"own": burst(1), "note": 7}),
        Pdu(heard, {"round": 1}),
        Pdu(np.tile(heard, 2), {"round": 1, "antennas": 2}),
        Pdu(heard, {"round": 9}),
        Pdu.of_bytes(b"no samples", round=1),
    ]
    graph.start()
    for round in (1, 2):
        block._post(pmt.intern("sent"), Pdu(burst(round), {"round": round}).to_pmt())
    for window in windows:
        block._post(pmt.intern("in"), window.to_pmt())
    wait_until(lambda: sink.num_messages() == len(windows))
    graph.stop()
    graph.wait()
    answers = [Pdu.from_pmt(sink.get_message(index)) for index in range(len(windows))]
    assert [answer.meta["cancelled"] for answer in answers] == [True, True, True, False, False]
    for answer in answers[:3]:
        assert decibels(answer.data, heard) < -60
        assert answer.meta["echo_cfo_hz"] == pytest.approx(200, abs=0.5)
        assert answer.meta["echo_arrival"] == 150
    assert answers[0].meta["note"] == 7
    assert "own" not in answers[0].meta
    np.testing.assert_array_equal(answers[3].data, heard)
