from math import factorial

import numpy as np
import pytest
from waveform_twins import assert_close, error_db, gaussian, qpsk

from gr_relay.phy.waveforms import equalizer
from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm, Scfdma, unstagger

TAPS = np.array([0, 0, 0, 1, 0.4j, -0.2, 0, 0.1])


@pytest.mark.parametrize("half_shift", [False, True])
@pytest.mark.parametrize("first_delay", [0, -19, 3])
def test_moments_equal_their_sum(first_delay, half_shift):
    waveform, taps = Ofdm(16, [-8, -1, 0, 1, 9], 0, half_shift), gaussian(1, 2, 21)
    delays = first_delay + np.arange(21)
    phasors = np.exp(-2j * np.pi * np.outer(delays, np.add(waveform.used, half_shift / 2)) / 16)
    moments = waveform.channel_moments(taps, 3, first_delay)
    for r in range(3):
        assert_close(moments[:, r], (taps * delays**r) @ phasors / factorial(r))


def test_stages_of_a_pure_delay_are_the_taylor_series_that_undoes_it():
    bank, delay = Fbmc(32), 3
    advance = np.exp(2j * np.pi * np.arange(32) * delay / 32)
    expected = np.outer([1, -delay, delay**2 / 2], advance)
    assert_close(equalizer.multistage(bank.channel_moments([1], 3, delay)), expected)


def test_three_stages_remove_all_distortion_of_a_short_channel():
    bank, symbols = Fbmc(128), qpsk(2, 60, 128)
    samples = np.convolve(bank.modulate(symbols), TAPS)
    errors = [
        error_db(
            bank.demodulate(samples, equalizer.multistage(bank.channel_moments(TAPS, r))), symbols
        )
        for r in (1, 2, 3)
    ]
    assert errors[0] > errors[1] + 15
    assert errors[1] > errors[2] + 5
    assert errors[2] == pytest.approx(-65.2, abs=0.5)  # the prototype's own interference


def test_combining_stored_correlations_equals_the_fused_demodulator():
    bank, samples, coefficients = Fbmc(32, 21), gaussian(3, 2, 272), gaussian(4, 2, 3, 21)
    correlations = np.stack([bank.analyze(samples, r) for r in range(3)], axis=1)
    combined = equalizer.combine(correlations, coefficients)
    assert_close(combined, np.einsum("brnu,bru->bnu", correlations, coefficients))
    assert_close(bank.demodulate(samples, coefficients), unstagger(combined))


@pytest.mark.parametrize("half_shift", [False, True])
@pytest.mark.parametrize("kind", [Ofdm, Scfdma])
def test_zero_forcing_is_exact_within_the_prefix(kind, half_shift):
    waveform, symbols = kind(64, 40, 8, half_shift), qpsk(5, 6, 40)
    samples = np.convolve(waveform.modulate(symbols), TAPS)
    coefficients = equalizer.zero_forcing(waveform.response(TAPS))
    assert_close(waveform.demodulate(samples, coefficients), symbols)


def test_mmse_reaches_the_closed_form_sinr_without_bias():
    waveform, symbols, taps, noise = Scfdma(64, None, 8), qpsk(6, 1000, 64), [1, 0.9j], 0.1
    samples = np.convolve(waveform.modulate(symbols), taps)
    samples += np.sqrt(noise) * gaussian(7, len(samples))
    received = waveform.demodulate(samples, equalizer.mmse(waveform.response(taps), noise))
    sinr = 1 / np.mean(noise / (abs(np.fft.fft(taps, 64)) ** 2 + noise)) - 1
    assert -error_db(received, symbols) == pytest.approx(10 * np.log10(sinr), abs=0.1)
    assert np.mean(received / symbols) == pytest.approx(1, abs=0.01)


def test_mmse_takes_noise_per_subcarrier_and_per_draw():
    response, noise = gaussian(8, 3, 10), abs(gaussian(9, 3, 10))
    weights = response.conj() / (abs(response) ** 2 + noise)
    expected = weights / np.mean(weights * response, axis=-1, keepdims=True)
    assert_close(equalizer.mmse(response, noise), expected)


@pytest.mark.parametrize("level", [1, 1e-25])
def test_fade_floor_limits_only_deep_fades_at_any_level(level):
    response = level * np.array([2j, 0.01, 0, 2])
    floor = 0.01 * (8 + 1e-4) / 4
    assert_close(level * equalizer.zero_forcing(response, 0.01), [-0.5j, 0.01 / floor, 0, 0.5])


def test_a_dead_channel_gives_zeros():
    assert not equalizer.multistage(np.zeros((3, 8))).any()
    assert not equalizer.mmse(np.zeros(8), 0).any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: equalizer.zero_forcing(np.ones(8), -20), "linear power ratio"),
        (lambda: equalizer.mmse(np.ones(8), -10), "in dB"),
        (lambda: equalizer.combine(np.ones((2, 5, 8)), np.ones((3, 8))), "each stage"),
        (lambda: Ofdm(16).demodulate(np.ones(99), np.ones(8)), "16 used subcarriers"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
