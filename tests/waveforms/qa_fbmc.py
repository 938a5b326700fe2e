import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from waveform_twins import assert_close, error_db, fbmc_pulses, gaussian, phydyas, qpsk

from gr_relay.phy.waveforms.waveform import Fbmc, stagger, unstagger
from gr_relay.support.errors import InputError


def assert_is_direct_form(bank, derivatives, centre):
    pulses = [fbmc_pulses(bank.fft_size, bank.used, taps, centre, 11) for taps in derivatives]
    values = gaussian(1, 2, 11, len(bank.used))
    assert_close(bank.synthesize(values), np.tensordot(values, pulses[0]))
    samples = gaussian(2, 2, pulses[0].shape[-1])
    for order, pulse in enumerate(pulses):
        assert_close(bank.analyze(samples, order), np.tensordot(samples, pulse.conj(), (1, 2)))


@pytest.mark.parametrize("overlap", [2, 3, 4])
@pytest.mark.parametrize(
    ("fft_size", "used"),
    [(8, None), (10, 6), (74, [5, -37, 73, 6, 7, 0]), (128, 72), (4096, [-2048, -1, 0, 1, 4001])],
)
def test_phydyas_banks_equal_the_direct_form(fft_size, used, overlap):
    derivatives = [phydyas(fft_size, overlap, order) for order in range(3)]
    assert_is_direct_form(Fbmc(fft_size, used, overlap), derivatives, (overlap * fft_size - 1) / 2)


@pytest.mark.parametrize(("length", "centre"), [(1, 0), (3, 1), (4, 0.25), (33, 16), (50, -7)])
def test_a_given_prototype_equals_the_direct_form(length, centre):
    derivatives = gaussian(3, 2, length).real
    assert_is_direct_form(Fbmc(8, prototype=derivatives, centre=centre), derivatives, centre)


def test_prototype_has_unit_energy_and_its_known_peak():
    prototype = Fbmc(128).prototype
    assert np.linalg.norm(prototype) == pytest.approx(1, abs=1e-6)
    assert prototype[255] == pytest.approx(0.106689, abs=1e-6)


@pytest.mark.parametrize("fft_size", [128, 90])
def test_back_to_back_interference_is_65_2_db(fft_size):
    bank, symbols = Fbmc(fft_size), qpsk(4, 400, fft_size)
    received = bank.demodulate(bank.modulate(symbols))
    assert -error_db(received[4:-4], symbols[4:-4]) == pytest.approx(65.2, abs=0.1)


def test_symbols_are_staggered_half_symbols():
    bank, symbols = Fbmc(16, 10), gaussian(5, 3, 2, 7, 10)
    samples = bank.modulate(symbols)
    assert samples.shape == (3, 2, bank.burst_samples(7))
    np.testing.assert_array_equal(stagger(symbols)[..., 1::2, :], symbols.imag)
    np.testing.assert_array_equal(samples, bank.synthesize(stagger(symbols)))
    np.testing.assert_array_equal(bank.demodulate(samples), unstagger(bank.analyze(samples)))


@pytest.mark.parametrize("start", [-300, -21, 0, 5, 90, 300])
def test_samples_outside_the_array_count_as_zero(start):
    bank, samples = Fbmc(16), gaussian(6, 100)
    expected = bank.analyze(np.pad(samples, 500)[500 + start :], half_symbols=12)
    np.testing.assert_array_equal(bank.analyze(samples, half_symbols=12, start=start), expected)


def test_empty_input_gives_empty_output():
    bank = Fbmc(16)
    assert bank.modulate(np.zeros((0, 3, 16))).shape == (0, bank.burst_samples(3))
    assert bank.demodulate(np.zeros(5)).shape == (0, 16)


def test_threads_and_pickles_give_the_same_bits():
    bank, symbols = Fbmc(64, 40, 3), gaussian(7, 8, 200, 40)
    with ThreadPoolExecutor(4) as pool:
        shared = list(pool.map(bank.modulate, symbols))
    np.testing.assert_array_equal(shared, pickle.loads(pickle.dumps(bank)).modulate(symbols))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fft_size": 6}, "from 8 to 4096"),
        ({"fft_size": 4098}, "from 8 to 4096"),
        ({"fft_size": 33}, "even"),
        ({"used": []}, "at least one"),
        ({"used": 0}, "at least one"),
        ({"used": 130}, "do not fit"),
        ({"used": [128]}, "outside -64 to 127"),
        ({"used": [-65]}, "outside -64 to 127"),
        ({"used": [-1, 127]}, "twice"),
        ({"used": [0.5]}, "whole numbers"),
        ({"overlap": 5}, "2, 3 or 4"),
        ({"prototype": []}, "at least one tap"),
        ({"prototype": [1, np.nan]}, "finite"),
        ({"prototype": [1j]}, "real"),
        ({"centre": np.inf}, "finite"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Fbmc(**settings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda bank: bank.modulate(np.zeros((16, 8))), "16 used subcarriers, not 8"),
        (lambda bank: bank.modulate(np.zeros(16)), "at least 2 axes"),
        (lambda bank: bank.analyze(np.zeros(99), 3), "no derivative 3"),
        (lambda bank: bank.demodulate(np.zeros(99), np.ones((4, 16))), "3 stages, not 4"),
        (lambda bank: bank.demodulate(np.zeros((2, 99)), np.ones((3, 1, 16))), "leading axes"),
    ],
)
def test_bad_arrays_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(Fbmc(16))
