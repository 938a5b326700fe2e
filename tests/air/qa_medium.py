"""What a node hears, against what was sent and against theory."""

import numpy as np
import pytest
from air_rig import CLEAN, RATE, UNIT_GAIN_DB, link, noise, play, scenario_of

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.schemes.api.network import Station
from gr_relay.support.levels import NOISE_POWER, NOMINAL_AMPLITUDE

QUIET = {"air.phase_noise": 0, "air.drift": 0}


def power(samples):
    return np.mean(abs(samples) ** 2)


def fit(heard, *sent):
    """Return the gains that explain `heard` best, and the power that they leave."""
    columns = np.stack(sent, axis=1).astype(complex)
    gains = np.linalg.lstsq(columns, heard, rcond=None)[0]
    return gains, power(heard - columns @ gains)


def tone(frequency, count):
    return np.exp(2j * np.pi * frequency * np.arange(count))


def steady_part(played, node):
    """The part of a burst of constant amplitude 1 that lies clear of its edges."""
    samples = played.heard[node].samples[0]
    on = np.flatnonzero(abs(samples) > 0.5)
    return samples[on[0] + 100 : on[-1] - 100], on[-1] - on[0] + 1


def frequency_of(samples):
    return np.polyfit(np.arange(len(samples)), np.unwrap(np.angle(samples)), 1)[0] / (2 * np.pi)


def test_snr_db_is_a_nominal_burst_over_the_noise():
    x = NOMINAL_AMPLITUDE * noise(1, 50_000)
    links = [link("a", "b", gain_db=-3)]
    played = play(scenario_of(links=links, settings=CLEAN | {"snr_db": 13}), {"a": [(0, x)]}, 10**5)
    assert power(played.at("b", 50_000, 50_000)) == pytest.approx(NOISE_POWER, rel=0.02)
    assert power(played.at("b", 0, 50_000)) == pytest.approx(11 * NOISE_POWER, rel=0.02)


def test_senders_add_up_with_their_own_delays_and_phases():
    x, y = noise(1, 30_000), noise(2, 30_000)
    links = [link("a", "c", delay=3), link("b", "c", delay=700, gain_db=-6)]
    played = play(scenario_of("abc", links, CLEAN), {"a": [(0, x)], "b": [(100, y)]}, 40_000)
    shifted = np.pad(x, (3, 9997)), np.pad(y, (800, 9200))
    gains, rest = fit(played.at("c", 0, 40_000)[0], *shifted)
    np.testing.assert_allclose(abs(gains), [1, 10**-0.3], rtol=1e-3)
    assert rest == pytest.approx(NOISE_POWER, rel=0.03)
    assert abs(np.angle(gains[0] / gains[1])) > 0.01
    assert power(played.at("b", 30_100, 9000)) < 2 * NOISE_POWER


@pytest.mark.parametrize("delay", [0.001, 0.5, 12.83])
def test_fractional_delay_matches_a_phase_ramp(delay):
    frequencies = np.fft.fftfreq(32_768)
    spectrum = noise(1, 32_768) * (abs(frequencies) < 0.42)
    x = np.fft.ifft(spectrum, norm="ortho")
    expected = np.fft.ifft(spectrum * np.exp(-2j * np.pi * frequencies * delay), norm="ortho")
    scenario = scenario_of(links=[link("a", "b", delay=delay, gain_db=30)], settings=CLEAN)
    heard = play(scenario, {"a": [(0, x)]}, 33_000).at("b", 100, 32_000)[0]
    assert fit(heard, expected[100:32_100])[1] < 1e-6 * power(heard)


def test_a_sender_is_deaf_unless_it_has_self_interference():
    x, y = noise(1, 3000), noise(2, 1000)
    bursts = {"a": [(0, x)], "b": [(1000, y)]}
    heard = play(scenario_of(settings=CLEAN), bursts, 3000).at("b", 0, 3000)[0]
    gate = np.repeat([1, 0, 1], 1000)
    assert fit(heard, x * gate)[1] == pytest.approx(NOISE_POWER, rel=0.1)

    leaky = scenario_of(settings=CLEAN | {"links.b.b.snr_db": UNIT_GAIN_DB - 20})
    gains, rest = fit(play(leaky, bursts, 3000).at("b", 0, 3000)[0], x, np.pad(y, 1000))
    np.testing.assert_allclose(abs(gains), [1, 0.1], rtol=5e-3)
    assert rest == pytest.approx(NOISE_POWER, rel=0.1)


def test_bands_are_apart_and_let_a_node_hear_while_it_sends():
    stations = [Station("a"), Station("b", tx_band=1), Station("c", rx_band=1)]
    links = [link("a", "b"), link("b", "c"), link("a", "c")]
    x, y = noise(1, 5000), noise(2, 5000)
    played = play(scenario_of(stations, links, CLEAN), {"a": [(0, x)], "b": [(0, y)]}, 5000)
    for node, sent in [("b", x), ("c", y)]:
        gains, rest = fit(played.at(node, 0, 5000)[0], sent)
        assert abs(gains[0]) == pytest.approx(1, rel=1e-3)
        assert rest == pytest.approx(NOISE_POWER, rel=0.1)


def test_a_cut_link_carries_nothing_in_the_direction_cut():
    cut = {"links.a.b.cut": "on", "links.a.b.both_ways": "off"}
    bursts = {"a": [(0, noise(1, 1000))], "b": [(1000, noise(2, 1000))]}
    played = play(scenario_of(settings=CLEAN | cut), bursts, 2000)
    assert power(played.at("b", 0, 2000)) < 2 * NOISE_POWER
    assert power(played.at("a", 1000, 1000)) > 0.5


@pytest.mark.parametrize("reciprocal", [False, True])
def test_antenna_pairs_fade_apart_and_reciprocal_links_transpose(reciprocal):
    stations = [Station("a", 2, 2), Station("b", 3, 3)]
    links = [link("a", "b", "rayleigh", reciprocal=reciprocal)]
    x, y = noise(1, 2, 2000), noise(2, 3, 2000)
    scenario = scenario_of(stations, links, CLEAN | {"air.doppler_hz": 0})
    played = play(scenario, {"a": [(0, x)], "b": [(2000, y)]}, 4000)
    there = np.array([fit(row, *x)[0] for row in played.at("b", 0, 2000)])
    back = np.array([fit(row, *y)[0] for row in played.at("a", 2000, 2000)])
    assert power(played.at("b", 0, 2000) - there @ x) == pytest.approx(NOISE_POWER, rel=0.1)
    assert np.linalg.matrix_rank(there, tol=0.01) == 2
    ratio = there / back.T  # but for the radios' own phases
    assert np.allclose(ratio, ratio[0, 0] / abs(ratio[0, 0]), atol=0.01) == reciprocal
    assert abs(np.corrcoef(played.heard["b"].samples[:, :20_000])[0, 1]) < 0.03


def test_steering_turns_each_antenna_of_a_line_of_sight_in_both_directions():
    scenario = scenario_of(["a", Station("b", 3, 3)], [link("a", "b", steering=0.25)], CLEAN)
    played = play(scenario, {"a": [(0, np.ones(1))], "b": [(1, np.eye(3))]}, 4)
    for gains in played.at("b", 0, 1)[:, 0], played.at("a", 1, 3)[0]:
        np.testing.assert_allclose(gains / gains[0], [1, -1j, -1], atol=0.01)


@pytest.mark.parametrize("band", [0, 50])
def test_one_error_moves_carrier_and_sample_clock_together(band):
    """A tone at f on a carrier F, from a clock fast by e, is heard at f + e (F + f)."""
    stations = [Station(name, tx_band=band, rx_band=band) for name in "ab"]
    scenario = scenario_of(stations, settings=QUIET | {"air.ppm": 100, "seed": 3})
    count, carrier = 300_000, (915e6 + band * 10e6) / RATE
    found = {}
    for f in (0, 0.2):
        played = play(scenario, {"a": [(0, tone(f, count))]}, count + 80_000)
        samples, length = steady_part(played, "b")
        found[f] = frequency_of(samples * tone(-f, len(samples)))
        assert np.std(abs(samples)) < 2e-3
    error = found[0] / carrier
    assert 10e-6 < abs(error) <= 200e-6
    assert found[0.2] - found[0] == pytest.approx(0.2 * error, rel=1e-3)
    assert length == pytest.approx(count / (1 + error), abs=1.5)


def test_clocks_differ_unless_they_are_shared():
    own = play(scenario_of("abc"), {}, 1000).heard
    assert np.min(np.diff(sorted(heard.first for heard in own.values()))) > 38_400
    shared = play(scenario_of(settings=CLEAN), {"a": [(0, np.ones(50_000))]}, 50_000)
    assert shared.heard["a"].first != shared.heard["b"].first
    assert abs(frequency_of(shared.at("b", 0, 50_000)[0])) * RATE < 0.01


def test_the_frequency_drifts_no_faster_than_set():
    scenario = scenario_of(settings={"air.phase_noise": 0, "air.drift": 0.1})
    samples, _ = steady_part(play(scenario, {"a": [(0, np.ones(400_000))]}, 480_000), "b")
    curvature = np.polyfit(np.arange(len(samples)) / RATE, np.unwrap(np.angle(samples)), 2)[0]
    assert 1 < abs(curvature / np.pi) <= 2 * 0.1 * 915  # Hz per second


def test_phase_noise_is_a_random_walk_of_the_stated_size():
    scenario = scenario_of(settings={"air.ppm": 0, "air.phase_noise": 600})
    samples, _ = steady_part(play(scenario, {"a": [(0, np.ones(2_000_000))]}, 2_080_000), "b")
    steps = np.diff(np.unwrap(np.angle(samples[::256]))[::32])
    two_oscillators = 2 * np.radians(600 * 0.915) ** 2 * 8192 / RATE
    assert np.var(steps) == pytest.approx(two_oscillators, rel=0.3)


def test_fresh_fades_have_the_profiles_powers_and_are_rayleigh():
    count, spacing = 3000, 64
    bursts = {"a": [(i * spacing, np.ones(1)) for i in range(count)]}
    settings = CLEAN | {"air.fading": "per-burst"}
    played = play(
        scenario_of(links=[link("a", "b", "eva")], settings=settings), bursts, count * spacing
    )
    taps = played.at("b", 0, count * spacing).reshape(count, spacing)
    expected = np.pad(delay_profile("eva").tap_powers(RATE), (0, spacing - 6))
    np.testing.assert_allclose(np.mean(abs(taps) ** 2, axis=0), expected, rtol=0.07, atol=2e-6)
    assert np.mean(abs(taps[:, 0]) ** 2 < 0.1 * expected[0]) == pytest.approx(
        1 - np.exp(-0.1), abs=0.02
    )
    assert abs(np.mean(taps[1:, 0] * taps[:-1, 0].conj())) < 0.04


def test_a_continuous_fade_has_the_doppler_that_was_set():
    from scipy.special import j0

    scenario = scenario_of(
        links=[link("a", "b", DelayProfile.uniform(1))], settings=CLEAN | {"air.doppler_hz": 1920}
    )
    gain = play(scenario, {"a": [(0, np.ones(500_000))]}, 500_000).at("b", 0, 500_000)[0, ::10]
    for lag in (0, 10, 38, 61, 112):
        correlation = np.mean(gain[lag:] * gain[: len(gain) - lag].conj())
        assert correlation == pytest.approx(j0(2 * np.pi * lag / 100), abs=0.08)
