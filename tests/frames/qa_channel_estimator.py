import numpy as np
import pytest
from frame_rig import ETU, draw_paths, noise, response

from gr_relay.phy.estimation.estimator import ChannelEstimator
from gr_relay.support.errors import InputError

TONES = np.arange(-36, 36)


def test_a_path_between_samples_is_found():
    measured = response(([2.37], [0.5 - 1j]), TONES / 128)
    [(delay, gain)] = ChannelEstimator(128, 72).paths(measured, 1e-6)
    assert (delay, gain) == pytest.approx((2.37, 0.5 - 1j), abs=1e-4)


def test_moments_follow_their_definition():
    delays, gains = np.array([-3.2, 0.4, 9.9]), np.array([0.3j, 1, -0.4])
    moments = ChannelEstimator(128, 72).moments(response((delays, gains), TONES / 128), 1e-8, 3)
    for order, weight in enumerate([1, delays, delays**2 / 2]):
        expected = response((delays, gains * weight), TONES / 128)
        assert np.median(abs(moments[order] - expected)) < 2e-3 * abs(expected).max()


@pytest.mark.parametrize(("profile", "unknowns"), [(((0,), (0,)), 4), (ETU, 16)])
def test_noise_falls_to_that_of_a_few_unknowns(profile, unknowns):
    rng = np.random.default_rng(1)
    truth = np.array([response(draw_paths(rng, profile), TONES / 128) for _ in range(200)])
    smoothed = ChannelEstimator(128, 72).response(truth + noise(rng, truth.shape, 0.01), 0.01)
    assert 1 < np.mean(abs(smoothed - truth) ** 2) / 0.01 * 72 < unknowns


def test_a_comb_of_pilots_gives_the_subcarriers_between():
    paths = np.array([0.3, 4.0]), np.array([1, 0.5j])
    estimator = ChannelEstimator(128, TONES[::4])
    between = estimator.response(response(paths, TONES[::4] / 128), 1e-7, wanted=TONES[:-3])
    np.testing.assert_allclose(between, response(paths, TONES[:-3] / 128), atol=0.01)


def test_silence_and_refusals():
    estimator = ChannelEstimator(128, 72)
    assert not estimator.response(np.zeros(72), 0).any()
    with pytest.raises(InputError, match="72 values"):
        estimator.response(np.ones(70), 1)
    with pytest.raises(InputError, match="dB"):
        estimator.response(np.ones(72), -10)
    with pytest.raises(InputError, match="one period"):
        ChannelEstimator(128, 72, after=500)
