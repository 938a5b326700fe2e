"""The simulation against a separate NumPy model of the paper's set-up, and against theory."""

import numpy as np
import pytest

from gr_relay.schemes.api.simulation import BER
from gr_relay.schemes.multi_access.settings import MultiAccessSettings
from gr_relay.schemes.multi_access.simulation import MultiAccessSimulation
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from reference_values import estimate, reference_test

FLAT = "waveform=ofdm channel=rayleigh active_subcarriers=2"
TWO = "destination_antennas=2"

test_values_of_the_reference_model = reference_test(
    "multi-access",
    trials=30_000,
    table=f"""
        relay=none {TWO}              | 10 | ber | 4.356e-2 | 6%
                                      | 20 | ber | 1.50e-2  | 10%
        waveform=ofdm                 | 20 | ber | 1.50e-2  | 10%
        equalizer=mmse                | 20 | ber | 9.90e-3  | 10%
        relay=af                      | 20 | ber | 1.69e-2  | 10%
        relay=af equalizer=mmse       | 20 | ber | 1.09e-2  | 10%
        relay=df                      | 20 | ber | 1.94e-2  | 10%
        relay=df relay_tx_antennas=2  | 20 | ber | 1.17e-2  | 10%
        {TWO}                         | 10 | ber | 1.12e-2  | 8%
        {TWO} variant=integer         | 10 | ber | 1.46e-2  | 8%
        {TWO} relay=af equalizer=mmse | 10 | ber | 7.20e-3  | 8%
        {TWO} relay=df                | 10 | ber | 2.32e-2  | 8%
    """,
)


def simulation(settings, **options):
    return MultiAccessSimulation(MultiAccessSettings.parse(settings_from(settings)), **options)


def test_theory_without_a_relay_is_the_textbook_formula():
    expected = (1 - np.sqrt(1 / (1 + 2 * 0.1))) / 2
    assert simulation(f"relay=none {TWO}").theory(10)[BER] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("relay", ["af", "df", "cof"])
@pytest.mark.parametrize("rest", ["", f"{TWO} modulation=16qam"])
def test_a_noiseless_relay_follows_its_theory(relay, rest):
    settings = f"{FLAT} relay={relay} relay_noise=off {rest}"
    found = estimate("multi-access", settings, 14, "ber", 60_000)
    assert found.half_width < 0.03 * found.value
    expected = simulation(settings).theory(14)[BER]
    assert found.value == pytest.approx(expected, abs=2 * found.half_width)


@pytest.mark.parametrize("settings", ["channel=veh-a", "channel=rayleigh relay=af equalizer=mmse"])
def test_skipping_the_waveform_changes_nothing(settings):
    """Both runs meet the same fades and data, and differ in their noise alone."""
    counts = [
        simulation(f"waveform=ofdm {settings}", whole_waveform=whole)
        .run(np.random.default_rng(1), 500, 12)[BER]
        .counts
        for whole in (False, True)
    ]
    assert counts[0].sum() == pytest.approx(counts[1].sum(), rel=0.02)
    assert np.corrcoef(counts)[0, 1] > 0.98


def loss(settings, snr_db, trials):
    return estimate("multi-access", settings, snr_db, "per", trials).value


def check_hybrid(settings, snr_db, trials):
    hybrid = loss(f"{settings} relay=hybrid", snr_db + 0.3, trials)
    for relay in ("af", "df", "cof"):
        assert hybrid < loss(f"{settings} relay={relay}", snr_db, trials), relay


@pytest.mark.parametrize("equalizer", ["zf", "mmse"])
@pytest.mark.parametrize(("antennas", "snr_db"), [(1, 18), (2, 12)])
def test_the_hybrid_loses_to_no_fixed_relay(equalizer, antennas, snr_db):
    settings = f"active_subcarriers=8 equalizer={equalizer} destination_antennas={antennas}"
    check_hybrid(f"{FLAT} {settings}", snr_db, 20_000)


@pytest.mark.acceptance
@pytest.mark.parametrize(("antennas", "snr_db"), [(1, 22), (2, 14)])
def test_nor_does_it_in_the_papers_set_up(antennas, snr_db):
    check_hybrid(f"destination_antennas={antennas}", snr_db, 20_000)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("relay=none", "one equation"),
        ("relay_tx_antennas=2", "needs relay=df"),
        ("relay=af variant=integer", "computes"),
        ("channel=awgn", "channel"),
        ("subcarriers=64", "even number from 2 to 64"),
        ("relay=hybrid active_subcarriers=2", "CRC"),
    ],
)
def test_refusals(settings, cause):
    with pytest.raises(InputError, match=cause):
        simulation(settings)
