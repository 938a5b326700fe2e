"""The simulator of ``fbmc-two-way-af`` against its definitions, written out in NumPy."""

import numpy as np
import pytest
from scipy.special import ndtr

from gr_relay.schemes.api.simulation import BER
from gr_relay.schemes.fbmc_two_way_af.processing import refine
from gr_relay.schemes.fbmc_two_way_af.settings import MULTI_TAP, TwoWayAfSettings
from gr_relay.schemes.fbmc_two_way_af.theory import closed_forms
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from reference_values import estimate

SCHEME, KNOWN = "fbmc-two-way-af", "coding=none csi=perfect"


def theory(settings, snr_db):
    return closed_forms(TwoWayAfSettings.parse(settings_from(settings)), snr_db)


def pulses(half_symbols):
    """The pulse of each half symbol n and subcarrier k, ``[n, k, samples]``."""
    i = np.arange(33) - 16
    rrc = np.sinc(i / 4 + 0.5) + np.sinc(i / 4 - 0.5)
    out = np.zeros((half_symbols, 6, 4 * half_symbols + 29), complex)
    for n, column in np.ndindex(half_symbols, 6):
        k = column - 3
        out[n, column, 4 * n : 4 * n + 33] = 1j ** (k + n) * rrc * np.exp(2j * np.pi * k * i / 8)
    return out / np.linalg.norm(rrc)


def test_refining_is_a_matched_filter_on_what_all_other_decisions_leave():
    rng = np.random.default_rng(0)
    taps = np.array([0.8, -0.4j, 0.3 + 0.2j], np.complex64)
    through = np.apply_along_axis(np.convolve, -1, pulses(10), taps)
    decided = rng.choice([-1, 1], (10, 6)) / np.sqrt(2)
    error = (rng.normal(size=(through.shape[-1], 2)) @ [1, 1j]).astype(np.complex64)
    alone = error + decided[..., None] * through
    expected = (alone * through.conj()).sum(axis=-1).real
    soft = refine(TwoWayAfSettings().waveform(), error, taps, decided)
    np.testing.assert_allclose(soft, expected, atol=1e-5)


def test_the_papers_profile_is_two_taps_at_its_sample_rate():
    np.testing.assert_allclose(MULTI_TAP.tap_powers(1.4e6), [0.9034, 0.0966], atol=1e-4)


@pytest.mark.parametrize("gain", ["unit", "fixed", "variable"])
def test_theory_and_simulation_agree_with_a_draw_of_the_snr(gain):
    a, b, c = np.random.default_rng(1).exponential(size=(3, 400_000))
    noise = 0.1
    energy = 2 if gain == "fixed" else a + b
    squared = 1 if gain == "unit" else 0.75 / (0.75 * energy + noise)
    expected = ndtr(-np.sqrt(squared * b * c / (noise * (1 + squared * c)))).mean()
    settings = f"channel=rayleigh {KNOWN} relay_gain={gain}"
    assert theory(settings, 10)[BER] == pytest.approx(expected, rel=0.005)
    assert estimate(SCHEME, settings, 10, "ber", 5000).value == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("prototype", ["rrc", "phydyas"])
def test_both_pulses_meet_the_closed_form(prototype):
    settings = f"channel=awgn {KNOWN} prototype={prototype}"
    expected = ndtr(-np.sqrt(10**0.9 / 2))
    assert theory(settings, 9)[BER] == pytest.approx(expected)
    assert estimate(SCHEME, settings, 9, "ber", 1000).value == pytest.approx(expected, rel=0.05)


def test_coded_estimated_or_selective_links_have_no_closed_form():
    for settings in ("channel=awgn csi=perfect", "channel=awgn coding=none", KNOWN):
        assert theory(settings, 10) == {}


def test_a_shorter_preamble_and_fewer_iterations_cost_errors():
    def ber(settings, snr_db):
        return estimate(SCHEME, settings, snr_db, "ber", 2000).value

    assert ber("preamble_symbols=2", 14) > 1.3 * ber("", 14)
    assert ber(f"{KNOWN} iterations=1", 40) > 1.1 * ber(f"{KNOWN} iterations=4", 40)


@pytest.mark.parametrize("bad", ["subcarriers=12", "active_subcarriers=5", "active_subcarriers=10"])
def test_a_band_that_cannot_be_is_refused(bad):
    with pytest.raises(InputError, match="subcarriers must be"):
        TwoWayAfSettings.parse(settings_from(bad))
