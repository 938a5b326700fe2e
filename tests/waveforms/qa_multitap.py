"""Multi-tap filters, against explicit pulses and against bursts sent through the channel."""

import numpy as np
import pytest

from gr_relay.channel.fading import complex_noise, convolve
from gr_relay.phy.waveforms.multitap import Multitap, Paths
from gr_relay.support.errors import InputError

SIZE = 32
PATHS = Paths(np.array([0.0, 2.0, 7.0]), np.array([0.7 + 0.2j, -0.3 + 0.5j, 0.3j]))
NOISE = 1e-3


def impulse_response(paths):
    taps = np.zeros(int(paths.delays.max()) + 1, complex)
    taps[paths.delays.astype(int)] = paths.gains
    return taps


def best_ratio(multitap, subcarrier, taps, sending):
    """The highest SINR or SLNR, from pulses whose carriers run in absolute time."""
    pulse, time = multitap.waveform.prototype, np.arange(20 * SIZE)

    def carrier(k, n):
        shape = np.roll(np.pad(pulse, (0, 16 * SIZE)), 8 * SIZE + n * SIZE // 2)
        return shape * np.exp(2j * np.pi * k * (time + 0.5) / SIZE)

    def fade(x):
        return np.convolve(x, impulse_response(PATHS))[: len(x)]

    own = np.array([carrier(subcarrier, t) for t in range(-(taps // 2), taps // 2 + 1)])
    own = np.concatenate([own, 1j * own]) * 1j**subcarrier
    places = [(subcarrier + q, n) for q in (-1, 0, 1) for n in range(-12, 13)]
    others = np.array([carrier(k, n) * 1j ** (k + n) for k, n in places])
    if sending:
        v = (others.conj() @ np.apply_along_axis(fade, 1, own).T).real
    else:
        v = (np.apply_along_axis(fade, 1, others) @ own.conj().T).real
    wanted = places.index((subcarrier, 0))
    rest = np.delete(v, wanted, axis=0)
    covariance = rest.T @ rest + NOISE * (own @ own.conj().T).real
    return v[wanted] @ np.linalg.solve(covariance, v[wanted])


@pytest.mark.parametrize("taps", [1, 3, 7])
@pytest.mark.parametrize("subcarrier", [-3, 4])
def test_filters_reach_the_best_ratio(taps, subcarrier):
    multitap, m = Multitap(SIZE), subcarrier + SIZE // 2
    equalizer = multitap.equalizer(PATHS, NOISE, taps)
    sinr = equalizer.gain[m] / (equalizer.interference()[m] + NOISE)
    assert sinr == pytest.approx(best_ratio(multitap, subcarrier, taps, sending=False), rel=1e-4)
    precoder = multitap.pre_equalizer(PATHS, NOISE, taps)
    leaked = precoder.leakage[[m + 1, m, m - 1], [0, 1, 2]].sum()
    slnr = precoder.gain[m] / (leaked + NOISE)
    assert slnr == pytest.approx(best_ratio(multitap, subcarrier, taps, sending=True), rel=1e-4)


@pytest.mark.parametrize("where", ["receiver", "sender", "both"])
def test_a_burst_meets_the_stated_gain_and_interference(where):
    rng, multitap = np.random.default_rng(1), Multitap(SIZE, 20)
    before = after = np.ones((1, 20), np.complex64)
    if where != "receiver":
        known = PATHS if where == "sender" else Paths(PATHS.delays, PATHS.gains + 0.2)
        filters = multitap.pre_equalizer(known, NOISE, 3)
        before = filters.taps
    if where != "sender":
        filters = multitap.equalizer(PATHS, NOISE, 5, before if where == "both" else ())
        after = filters.taps
    powers = rng.uniform(0.3, 3, 20)
    values = rng.choice([-1.0, 1.0], (6000, 20)) * np.sqrt(powers)
    heard = convolve(multitap.synthesize(values, before), impulse_response(PATHS))
    got = multitap.analyze(heard, after, len(values), 0, first=len(before) // 2).real
    errors = got - np.sqrt(filters.gain) * values
    np.testing.assert_allclose((errors**2).mean(0), filters.interference(powers), rtol=0.1)


def test_filters_keep_noise_and_radiated_power():
    rng, multitap = np.random.default_rng(2), Multitap(SIZE)
    taps = multitap.equalizer(PATHS, NOISE, 5).taps
    noise = multitap.analyze(complex_noise(rng, 70_000), taps, 4000, 100)
    np.testing.assert_allclose((abs(noise) ** 2).mean(0), 1, rtol=0.1)
    taps = multitap.pre_equalizer(PATHS, NOISE, 5).taps
    energies = [np.sum(abs(multitap.synthesize(one[None], taps)) ** 2) for one in np.eye(SIZE)]
    np.testing.assert_allclose(energies, 1, rtol=1e-4)


def test_a_delay_between_samples_is_undone():
    rng, multitap = np.random.default_rng(3), Multitap(SIZE, 20)
    values = rng.choice([-1.0, 1.0], (100, 20))
    burst = np.pad(multitap.synthesize(values, np.ones((1, 20))), 50)
    late = np.fft.ifft(np.fft.fft(burst) * np.exp(-2j * np.pi * 2.4 * np.fft.fftfreq(len(burst))))
    filters = multitap.equalizer(Paths(np.array([2.4]), np.ones(1)), 1e-4, 7)
    got = multitap.analyze(late, filters.taps, 100, 50).real / np.sqrt(filters.gain)
    predicted = np.mean(filters.interference() / filters.gain)
    assert np.mean((got - values) ** 2) == pytest.approx(predicted, rel=0.15)
    assert predicted < 1e-3


def test_a_dead_channel_gets_empty_filters():
    filters = Multitap(SIZE).equalizer(Paths(np.zeros(1), np.zeros(1)), 1.0, 3)
    assert not filters.taps.any()
    assert not filters.gain.any()


@pytest.mark.parametrize(
    ("paths", "noise", "taps", "complaint"),
    [
        (PATHS, NOISE, 4, "odd number"),
        (PATHS, NOISE, 99, "15 taps"),
        (PATHS, 0.0, 3, "above 0"),
        (PATHS.after(1e9), NOISE, 3, "delays within"),
        (Paths(PATHS.delays, PATHS.gains * np.nan), NOISE, 3, "finite"),
        (Paths(PATHS.delays, PATHS.gains[:2]), NOISE, 3, "each path"),
    ],
)
def test_bad_arguments_are_refused(paths, noise, taps, complaint):
    with pytest.raises(InputError, match=complaint):
        Multitap(SIZE).equalizer(paths, noise, taps)
