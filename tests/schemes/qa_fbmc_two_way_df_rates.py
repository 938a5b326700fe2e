"""The rate bounds and the power allocation, against SciPy's solvers and real OFDM symbols."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize
from scipy.special import exp1

from gr_relay.bindings.multitap import CANCELLATION_RESIDUE, successive_powers
from gr_relay.channel.fading import complex_noise, convolve
from gr_relay.phy.waveforms.multitap import Paths
from gr_relay.phy.waveforms.waveform import Ofdm
from gr_relay.schemes.fbmc_two_way_df import TwoWayDfSettings, TwoWayDfSimulation
from gr_relay.schemes.fbmc_two_way_df.simulation.ofdm import ofdm_powers
from gr_relay.schemes.fbmc_two_way_df.simulation.rates import Phase, common_rate
from gr_relay.schemes.fbmc_two_way_df.theory import flat_rate
from gr_relay.support.errors import InputError
from reference_values import estimate


def drawn_phases(snr_db, seed=0, **settings):
    model = TwoWayDfSimulation(TwoWayDfSettings(**settings)).model
    return model.phases(*model.draw(np.random.default_rng(seed)), 10 ** (snr_db / 10))


def bounds(phase, powers):
    padded = np.pad(powers, ((0, 0), (1, 1)))
    near = np.stack([padded[:, :-2], powers, padded[:, 2:]], axis=-1)
    sinr = (phase.gain * powers).sum(1) / (1 + (phase.leakage * near).sum((1, 3)))
    return phase.weights * np.log2(1 + sinr).sum(-1)


@pytest.mark.parametrize("index", [0, 1], ids=["access", "broadcast"])
@pytest.mark.parametrize(("snr_db", "taps", "ratio"), [(0, 5, 1), (20, 3, 0.4), (30, 1, 1)])
def test_a_general_solver_finds_nothing_better(index, snr_db, taps, ratio):
    settings = {"subcarriers": 64, "active_subcarriers": 16, "taps": taps, "rate_ratio": ratio}
    phase = drawn_phases(snr_db, **settings)[index]
    powers = phase.allocate(least_gain=1e-6, max_rounds=300).powers
    assert powers.min() >= 0
    assert powers.mean(1).max() <= 1 + 1e-9
    assert phase.rate(powers) == pytest.approx(bounds(phase, powers).min())

    def slack(x):
        each = x[1:].reshape(powers.shape)
        return np.concatenate([bounds(phase, each) - x[0], 1 - each.mean(1)])

    start = np.concatenate([[0], np.ones(powers.size)])
    limits = {"bounds": [(0, None)] * len(start), "constraints": {"type": "ineq", "fun": slack}}
    best = minimize(lambda x: -x[0], start, method="SLSQP", options={"ftol": 1e-8}, **limits).x[0]
    assert best > phase.rate()
    assert phase.rate(powers) >= best * 0.999


def test_one_link_gets_water_filling():
    gain = np.random.default_rng(1).exponential(2.0, 64)
    phase = Phase(np.ones(1) / 64, gain[None, None], np.zeros((1, 1, 64, 3)))
    level = brentq(lambda level: np.maximum(level - 1 / gain, 0).mean() - 1, 0, 100)
    powers, rounds = phase.allocate(least_gain=1e-7)
    np.testing.assert_allclose(powers[0], np.maximum(level - 1 / gain, 0), atol=1e-3)
    assert rounds == 1


@pytest.mark.parametrize("snr_db", [-60, 50, 100])
@pytest.mark.parametrize("settings", [{"taps": 1}, {"waveform": "ofdm"}, {"rate_ratio": 3}])
def test_the_allocation_gains_at_extreme_snrs(snr_db, settings):
    phases = drawn_phases(snr_db, **settings)
    rates = [phase.rate(phase.allocate().powers) for phase in phases]
    assert rates[0] > phases[0].rate()
    assert common_rate(phases, "potdc") == min(rates)


def test_bad_bounds_are_refused():
    with pytest.raises(InputError, match="not negative"):
        Phase(np.ones(1), -np.ones((1, 1, 4)), np.zeros((1, 1, 4, 3))).allocate()
    with pytest.raises(InputError, match="differ"):
        Phase(np.ones(2), np.ones((1, 1, 4)), np.zeros((1, 1, 4, 3))).allocate()


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("rate_ratio=1", np.log2(21) / 2),
        ("rate_ratio=0.2", 1.2 * np.log2(11) / 2),
        ("rate_ratio=4 phase=bc", 1.25 * np.log2(11) / 2),
        ("ma_fraction=0.8", 2 * 0.2 * np.log2(11)),
        ("ma_fraction=0.8 phase=ma", 0.8 * np.log2(21)),
        ("waveform=ofdm cp_samples=32", 0.8 * np.log2(21) / 2),
    ],
)
def test_the_region_without_fading_is_the_textbook_one(settings, expected):
    settings = f"channel=awgn {settings}"
    assert estimate("fbmc-two-way-df", settings, 10, "rate", 2).value == pytest.approx(
        expected, 1e-4
    )
    parsed = TwoWayDfSettings.parse(dict(word.split("=") for word in settings.split()))
    assert flat_rate(parsed, 10) == pytest.approx(expected)


def test_the_theory_of_a_flat_broadcast():
    settings = TwoWayDfSettings(channel="rayleigh", phase="bc")
    assert flat_rate(settings, 10) == pytest.approx(np.exp(0.2) * exp1(0.2) / np.log(2))
    assert flat_rate(TwoWayDfSettings(), 10) is None


def test_fresh_broadcast_fades_lower_the_rate():
    same, fresh = (
        estimate(
            "fbmc-two-way-df", f"channel=rayleigh waveform=ofdm reciprocal={r}", 10, "rate", 300
        )
        for r in ("yes", "no")
    )
    assert fresh.high < same.low


def test_a_timing_offset_near_the_mean_delay_helps_one_tap():
    first, mean = (
        estimate("fbmc-two-way-df", f"taps=1 power=equal timing_offset={n}", 30, "rate", 100)
        for n in (0, 4)
    )
    assert mean.low > first.high


def test_ofdm_interference_is_that_of_real_symbols():
    rng, ofdm = np.random.default_rng(2), Ofdm(64, None, 4)
    paths = Paths(np.array([0.0, 3, 11, 39]), np.array([0.6, 0.5j, -0.5, 0.3 + 0.2j]))
    taps = np.zeros(40, complex)
    taps[paths.delays.astype(int)] = paths.gains
    sent = complex_noise(rng, (8000, 64))
    got = ofdm.demodulate(convolve(ofdm.modulate(sent), taps), symbols=len(sent))
    fitted = (got * sent.conj()).sum(0) / (abs(sent) ** 2).sum(0)
    gain, interference = ofdm_powers(paths, 64, ofdm.used, prefix=4)
    np.testing.assert_allclose(abs(fitted), np.sqrt(gain), atol=0.02)
    np.testing.assert_allclose((abs(got - fitted * sent) ** 2).mean(0), interference, rtol=0.06)


def test_successive_powers_give_both_terminals_one_sinr():
    snrs = np.array([[500.0, 2.0, 80.0, 0.0], [900.0, 400.0, 0.0, 50.0]])
    weak, strong = successive_powers(snrs) * snrs
    np.testing.assert_array_equal(strong, snrs[1])
    assert strong[0] / (1 + weak[0]) == pytest.approx(
        weak[0] / (1 + CANCELLATION_RESIDUE * strong[0])
    )
    assert weak[1:].tolist() == [2, 0, 0]  # at its limit; nothing to hide under; a dead subcarrier


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"ofdm_isi": "yes", "waveform": "ofdm"}, "needs power=equal"),
        ({"ofdm_isi": "yes", "power": "equal", "active_subcarriers": 72}, "active_subcarriers=all"),
        ({"cp_samples": -1}, "cp_samples"),
        ({"taps": 4}, "taps"),
        ({"ma_fraction": 1}, "ma_fraction"),
        ({"link": "on"}, "power=sic"),
        ({"link": "on", "power": "sic", "waveform": "ofdm"}, "baseline"),
        ({"link": "on", "power": "sic", "timing_offset": 4}, "mean delay"),
    ],
)
def test_settings_that_cannot_work_say_why(settings, complaint):
    with pytest.raises(InputError, match=complaint):
        TwoWayDfSettings.parse(settings)
