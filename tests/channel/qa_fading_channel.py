"""The fading_channel block's delay and Doppler statistics against theory."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from scipy import special

import gr_relay
from gr_relay.channel.fading import complex_noise
from gr_relay.support.vector_targets import vector_target, vector_targets


def through(block, samples, max_items=100_000):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples), block, sink)
    graph.run(max_items)
    return np.array(sink.data())


@pytest.fixture(scope="module")
def gain():
    """4000 Doppler periods of one path, 100 samples each."""
    return through(gr_relay.fading_channel([0], [1], doppler=0.01, seed=3), np.ones(400_000))


def test_autocorrelation_is_the_bessel_function(gain):
    correlation = np.fft.ifft(abs(np.fft.fft(gain)) ** 2)[:300] / len(gain)
    np.testing.assert_allclose(
        correlation, special.j0(2 * np.pi * 0.01 * np.arange(300)), atol=0.05
    )


def test_no_power_lies_beyond_the_doppler_shift(gain):
    spectrum = abs(np.fft.fft(gain * np.blackman(len(gain)))) ** 2
    assert spectrum[abs(np.fft.fftfreq(len(gain))) > 0.0101].sum() < 1e-6 * spectrum.sum()


@pytest.mark.parametrize("level", [0.2, 0.5, 1, 1.5])
def test_depth_and_rate_of_fades_are_rayleighs(gain, level):
    below = abs(gain) < level
    assert below.mean() == pytest.approx(1 - np.exp(-(level**2)), rel=0.06)
    crossings = np.mean(below[1:] & ~below[:-1]) / 0.01
    assert crossings == pytest.approx(np.sqrt(2 * np.pi) * level * np.exp(-(level**2)), rel=0.08)


def test_impulses_show_the_profile_with_independent_paths():
    profile = gr_relay.delay_profile("etu")
    block = gr_relay.fading_channel(*profile.paths(1.92e6), doppler=0.005)
    taps = through(block, np.tile(np.eye(16)[0], 20_000)).reshape(-1, 16)
    powers = np.pad(profile.tap_powers(1.92e6), (0, 5))
    covariance = taps.T @ taps.conj() / len(taps)
    np.testing.assert_allclose(covariance.diagonal(), powers, rtol=0.1)
    np.testing.assert_allclose(covariance, np.diag(powers), atol=0.04)
    assert block.latency() == 0


def test_a_fractional_delay_turns_a_tone_by_its_phase():
    block = gr_relay.fading_channel([2.3], [4], fading=False)
    n = np.arange(500)
    expected = 2 * np.exp(2j * np.pi * 0.4 * (n - block.latency() - 2.3))
    np.testing.assert_allclose(
        through(block, np.exp(2j * np.pi * 0.4 * n))[50:], expected[50:], atol=2e-3
    )


def test_output_depends_on_the_seed_and_not_on_cuts_or_instruction_set():
    x = complex_noise(np.random.default_rng(1), 5000)

    def faded(seed=1, max_items=100_000):
        return through(gr_relay.fading_channel([0, 0.4, 70], [1, 1, 1], 1e-4, seed), x, max_items)

    reference = faded()
    for max_items in (1, 37):
        np.testing.assert_array_equal(faded(max_items=max_items), reference)
    for target in vector_targets():
        with vector_target(target):
            np.testing.assert_allclose(faded(), reference, atol=2e-5)
    assert np.mean(abs(faded(seed=2) - reference) ** 2) > 0.1


def test_a_new_doppler_goes_on_from_the_present_fade():
    block = gr_relay.fading_channel([0], [1], doppler=0)
    still = through(block, np.ones(1024))
    block.set_doppler(1e-3)
    moving = through(block, np.ones(2000))
    assert np.ptp(abs(still)) == 0
    assert moving[0] == still[-1]
    assert np.ptp(abs(moving)) > 0.3


@pytest.mark.parametrize(
    "arguments",
    [
        ([], []),
        ([0, 1], [1]),
        ([-1], [1]),
        ([1e9], [1]),
        ([0], [-3]),
        ([np.nan], [1]),
        ([0], [1], 70),
    ],
)
def test_bad_parameters_are_refused(arguments):
    with pytest.raises(ValueError, match=r"path|doppler"):
        gr_relay.fading_channel(*arguments)
