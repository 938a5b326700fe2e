"""Profiles, draws, noise and convolution against closed forms and NumPy."""

import numpy as np
import pytest
from scipy import special, stats

from gr_relay.bindings.channel import gaussian_noise
from gr_relay.channel import fading
from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.support.errors import InputError
from gr_relay.support.vector_targets import vector_target, vector_targets


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize(
    ("name", "nanoseconds"),
    [
        ("epa", 43),
        ("eva", 357),
        ("etu", 991),
        ("ped-a", 46),
        ("ped-b", 633),
        ("veh-a", 370),
        ("veh-b", 4001),
    ],
)
def test_profiles_have_their_published_delay_spreads(name, nanoseconds):
    profile = delay_profile(name)
    mean = np.average(profile.delays, weights=profile.powers)
    spread = np.sqrt(np.average((np.array(profile.delays) - mean) ** 2, weights=profile.powers))
    assert spread * 1e9 == pytest.approx(nanoseconds, abs=0.6)


def test_delays_are_rounded_and_powers_that_meet_add_up():
    eva = delay_profile("EVA")
    expected = [0.5867, 0.3450, 0.0481, 0.0152, 0, 0.0049]
    np.testing.assert_allclose(eva.tap_powers(1.92e6), expected, atol=5e-5)
    np.testing.assert_allclose(eva.delayed(2, 1.92e6).tap_powers(1), [0, 0, *expected], atol=5e-5)
    assert delay_profile("Veh A").paths(10e6)[0] == [0, 3, 7, 11, 17, 25]


@pytest.mark.parametrize(
    ("delays", "powers"),
    [
        ((), ()),
        ((0, 1), (1,)),
        ((-1,), (1,)),
        ((np.nan,), (1,)),
        ((0, 1), (0, -3)),
        ((0, 1), (1, np.nan)),
    ],
)
def test_impossible_profiles_are_refused(delays, powers):
    with pytest.raises(InputError):
        DelayProfile(delays, powers)


def test_a_misspelt_profile_and_a_huge_one_are_explained():
    with pytest.raises(InputError, match="did you mean 'rayleigh'"):
        delay_profile("raleigh")
    with pytest.raises(InputError, match="unit of time"):
        DelayProfile((0, 30), (1, 1), "seconds").tap_powers(1.92e6)


@pytest.mark.parametrize("target", vector_targets())
def test_noise_is_box_muller_of_threefry_on_every_target(target):
    # The known answers of Random123 for Threefry-2x32-20: key, counter, output.
    answers = [
        (0, 0, (0x6B200159, 0x99BA4EFE)),
        (2**64 - 1, 2**64 - 1, (0x1CB996FC, 0xBB002BE7)),
        (0x03707344_13198A2E, 0x85A308D3_243F6A88, (0xC4923A9C, 0x483DF7A0)),
    ]
    best = gaussian_noise([1000], 5)
    with vector_target(target):
        for key, counter, (a, b) in answers:
            expected = np.sqrt(-np.log(a / 2**32)) * np.exp(2j * np.pi * b / 2**32)
            assert gaussian_noise([1], key, first=counter)[0] == pytest.approx(expected, abs=2e-6)
        np.testing.assert_allclose(gaussian_noise([1000], 5), best, atol=1e-5)
        np.testing.assert_array_equal(
            gaussian_noise([1000], 5)[7:950], gaussian_noise([943], 5, first=7)
        )


def test_noise_is_white_circular_and_gaussian_far_into_the_tail(rng):
    x = fading.complex_noise(rng, 1 << 22, power=2)
    part = x[:100_000]
    assert stats.kstest(part.view(np.float32), "norm").pvalue > 0.01
    assert np.mean(x.view(np.float32) > 4) == pytest.approx(stats.norm.sf(4), rel=0.2)
    correlation = np.fft.ifft(abs(np.fft.fft(part)) ** 2) / len(part)
    assert abs(correlation[1:]).max() < 0.03
    assert abs(np.mean(part**2)) < 0.03


def test_noise_follows_its_generator():
    first, again = np.random.default_rng(3), np.random.default_rng(3)
    noise = fading.complex_noise(first, (2, 5), 0.5)
    np.testing.assert_array_equal(
        fading.add_noise(again, np.ones((2, 5), np.complex64), 0.5), noise + 1
    )
    assert not np.any(fading.complex_noise(first, (2, 5), 0.5) == noise)
    with pytest.raises(ValueError, match="linear"):
        fading.complex_noise(first, 1, -3)


def test_drawn_taps_are_independent_and_not_normalised(rng):
    taps = fading.draw_taps(rng, delay_profile("eva"), 1.92e6, 50_000)
    powers = delay_profile("eva").tap_powers(1.92e6)
    np.testing.assert_allclose(taps.T @ taps.conj() / len(taps), np.diag(powers), atol=0.008)
    assert np.var(np.sum(abs(taps) ** 2, axis=1)) == pytest.approx(np.sum(powers**2), rel=0.05)
    np.testing.assert_array_equal(
        fading.draw_taps(rng, delay_profile("awgn"), 1, (2, 3)), np.ones((2, 3, 1))
    )


def test_jakes_gains_correlate_as_the_bessel_function(rng):
    cycles = np.linspace(0, 3, 13)
    gains = fading.jakes_gains(rng, [1, 4], cycles + 1000, 5000)
    correlation = np.mean(gains * gains[:, :1].conj(), axis=0) / [1, 4]
    np.testing.assert_allclose(correlation.T, [special.j0(2 * np.pi * cycles)] * 2, atol=0.045)
    assert abs(np.mean(gains[..., 0] * gains[..., 1].conj())) < 0.04


@pytest.mark.parametrize("target", vector_targets())
@pytest.mark.parametrize(
    ("count", "taps", "length"), [(1, 1, None), (333, 6, None), (5, 40, 9), (20, 3, 70)]
)
def test_convolution_matches_numpy_on_every_target(rng, target, count, taps, length):
    x, h = fading.complex_noise(rng, (3, 1, count)), fading.complex_noise(rng, (2, taps))
    h[:, 1::3] = 0
    with vector_target(target):
        y = fading.convolve(x, h, length)
    assert y.shape == (3, 2, length or count + taps - 1)
    for i, j in np.ndindex(3, 2):
        expected = np.pad(np.convolve(x[i, 0], h[j]), (0, 70))[: y.shape[-1]]
        np.testing.assert_allclose(y[i, j], expected, atol=1e-5)


@pytest.mark.parametrize("taps", [3, 40])
def test_frequency_response_is_the_dft_also_of_long_channels(rng, taps):
    h = fading.complex_noise(rng, (2, 3, taps))
    expected = np.fft.fft(h, 64)[..., ::4]
    np.testing.assert_allclose(fading.frequency_response(h, 16), expected, atol=1e-5)
    np.testing.assert_allclose(
        fading.frequency_response(h, 16, [-1, 2]), expected[..., [15, 2]], atol=1e-5
    )


def test_path_gain():
    assert 10 * np.log10(fading.path_gain(10, 3.5)) == pytest.approx(-35)
    with pytest.raises(ValueError, match="positive"):
        fading.path_gain(0, 2)
