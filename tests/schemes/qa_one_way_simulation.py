"""``one-way``: its formulas against its waveforms, and its waveforms against formulas."""

import json

import numpy as np
import pytest
from scipy import integrate, special

from gr_relay import simulate
from gr_relay.channel.fading import convolve
from gr_relay.cli.main import main
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.schemes.api.error_rates import Snr, bit_error_rate, confusion, symbol_error_rate
from gr_relay.schemes.api.simulation import BER, random_labels
from gr_relay.schemes.one_way.settings import OneWaySettings
from gr_relay.schemes.one_way.simulation import OneWaySimulation
from gr_relay.schemes.one_way.simulation.modem import Modem
from gr_relay.schemes.one_way.simulation.routes import Channels
from gr_relay.schemes.one_way.simulation.sndr import AnalyticSndr, measured_sndr
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from reference_values import estimate

COMBINED = "duplex=half direct_link=on"


def settings_of(text):
    return OneWaySettings.parse(settings_from(text))


def q(x):
    return special.erfc(x / np.sqrt(2)) / 2


@pytest.mark.parametrize("snr_db", [10, 40, 90])
@pytest.mark.parametrize(
    "text",
    [
        "stages=1 timing_offset=4",
        "stages=2 channel=etu relay_gain=fixed",
        "stages=3 timing_offset=4 active_subcarriers=72",
        "relay=none subcarriers=16 timing_offset=9",
        "relay=df active_subcarriers=6 subcarriers=256",
        f"{COMBINED} timing_offset=2",
        "waveform=ofdm channel=etu",
        f"waveform=scfdma equalizer=mmse {COMBINED}",
        "waveform=scfdma active_subcarriers=72",
    ],
)
def test_the_analytic_sndr_is_what_symbols_meet(text, snr_db):
    settings, rng = settings_of(text), np.random.default_rng(1)
    channels, modem = Channels(settings), Modem(settings)
    hop = channels.draw(rng, 2, snr_db)[-1]
    computed = AnalyticSndr(modem, channels.lags)(hop, settings.stages)
    gaps_db = 10 * np.log10(measured_sndr(rng, modem, hop, settings.stages, 1500) / computed)
    # The power of 1500 errors is known to 0.11 dB.
    assert abs(gaps_db).max() < 0.55
    assert abs(gaps_db.mean()) < 0.1


@pytest.mark.parametrize(
    "text",
    ["timing_offset=4", "subcarriers=16 timing_offset=20", "waveform=ofdm cyclic_prefix=2"],
)
def test_a_periodic_frame_is_the_middle_of_a_long_burst(text):
    settings, rng = settings_of(text), np.random.default_rng(2)
    modem, count = Modem(settings), OneWaySimulation(settings).symbols
    (hop,) = Channels(settings).draw(rng, 3, 200)
    sent = Constellation().map(random_labels(rng, (3, count, settings.used), 2))
    burst = convolve(modem.waveform.modulate(np.tile(sent, (1, 3, 1))), hop[0].whole_taps)
    (coefficients,) = modem.coefficients(hop, 2)
    coefficients = coefficients if settings.waveform == "fbmc" else coefficients[:, 0]
    middle = modem.waveform.demodulate(burst, coefficients)[:, count : 2 * count]
    np.testing.assert_allclose(modem.send(rng, sent, hop, 2), middle, atol=1e-3, rtol=1e-3)


def test_a_short_frame_has_the_distortion_of_an_endless_one():
    settings, rng = settings_of("channel=awgn timing_offset=6 stages=1"), np.random.default_rng(3)
    channels, modem = Channels(settings), Modem(settings)
    (hop,) = channels.draw(rng, 200, 100)
    short = 1 / measured_sndr(rng, modem, hop, 1, OneWaySimulation(settings).symbols)
    endless = 1 / AnalyticSndr(modem, channels.lags)(hop, 1)
    assert short.mean() == pytest.approx(endless.mean(), rel=0.01)


def test_phydyas_leaves_its_interference_65_db_down():
    found = estimate("one-way", "channel=awgn relay=none", 150, "sndr_db", 1)
    assert found.value == pytest.approx(65.2, abs=0.05)


@pytest.mark.parametrize(
    ("text", "snr_db"),
    [
        ("channel=awgn modulation=bpsk relay_position=0.2 path_loss_exponent=3.5", 2),
        ("channel=awgn modulation=8psk relay=df waveform=scfdma", 4),
        ("channel=awgn modulation=64qam relay=df active_subcarriers=10", 10),
        (f"channel=awgn modulation=16qam {COMBINED} waveform=scfdma equalizer=mmse", 5),
        ("channel=rayleigh relay_gain=fixed modulation=8psk", 12),
        (f"channel=rayleigh {COMBINED} path_loss_exponent=0", 6),
        (f"channel=rayleigh {COMBINED} relay=df relay_position=0.3", 6),
        ("channel=rayleigh relay=df df_coding=joint modulation=16qam duplex=half", 10),
        ("channel=veh-a waveform=ofdm relay=df timing_offset=3", 10),
        ("channel=etu waveform=ofdm relay=none duplex=half", 10),
    ],
)
def test_the_waveforms_meet_the_closed_forms(text, snr_db):
    values = settings_from(f"subcarriers=32 {text}")
    (point,) = simulate("one-way", snr_db, values, trials=5000, workers=1).points
    assert len(point.theory) >= 2
    for metric, theory in point.theory.items():
        found = point.estimates[metric]
        assert found.value == pytest.approx(theory, abs=1.7 * found.half_width + 1e-4 * theory)


@pytest.mark.parametrize("text", ["", "channel=awgn timing_offset=1", "waveform=ofdm"])
def test_no_theory_is_offered_where_none_is_exact(text):
    assert OneWaySimulation(settings_of(text)).theory(10) == {}


def test_theory_agrees_with_the_textbook():
    def rates(modulation, snr):
        confused = confusion(Constellation(modulation), snr)
        np.testing.assert_allclose(confused.sum(axis=1), 1)
        return bit_error_rate(confused), symbol_error_rate(confused)

    a = np.sqrt(30 / 5)
    assert rates("16qam", Snr.fixed(30))[0] == pytest.approx(
        (3 * q(a) + 2 * q(3 * a) - q(5 * a)) / 4, 1e-5
    )
    assert rates("qpsk", Snr.fixed(100))[0] == pytest.approx(q(10), rel=1e-4, abs=0)
    assert rates("8psk", Snr.fixed(80))[1] == pytest.approx(
        2 * q(160**0.5 * np.sin(np.pi / 8)), 1e-4
    )
    m = np.sqrt(1000 / 1001)
    two_branches = (2 + m) * (1 - m) ** 2 / 4
    assert rates("bpsk", Snr.rayleigh(1000, 2))[0] == pytest.approx(two_branches, rel=1e-5)


def test_af_theory_agrees_with_the_bessel_form():
    def outage_density(x, g=10**1.5):
        z = 2 * np.sqrt(x * (x + 1)) / g
        return (
            (1 - z * special.k1(z) * np.exp(-2 * x / g)) * np.exp(-x / 2) / np.sqrt(8 * np.pi * x)
        )

    simulation = OneWaySimulation(settings_of("channel=rayleigh duplex=half path_loss_exponent=0"))
    exact = integrate.quad(outage_density, 0, 100)[0]
    assert simulation.theory(15)[BER] == pytest.approx(exact, rel=1e-4)


def test_a_short_prefix_costs_the_energy_that_it_misses():
    # Eight samples late, a flat channel keeps the gain 1 - 8/128, and what is missing of this
    # symbol and comes in from the last is 2 * 8/128 of the power in all.
    text = "waveform=ofdm channel=awgn relay=none direct_channel=single timing_offset=40"
    with pytest.warns(UserWarning, match="is 32 samples, but the channel .* is 40 long"):
        found = estimate("one-way", text, 100, "sndr_db", 4)
    assert found.value == pytest.approx(-10 * np.log10(2 * 8 / 128), abs=0.15)


def test_relay_stages_and_joint_coding_raise_the_df_rate():
    def nats(text, snr_db):
        return estimate("one-way", f"relay=df {text}", snr_db, "rate", 300).value * np.log(2)

    assert nats("timing_offset=4 relay_stages=2", 100) == pytest.approx(10.6, abs=0.2)
    assert nats("df_coding=joint", 10) > 1.03 * nats("", 10)


@pytest.mark.parametrize("snr_db", [-200, 200])
@pytest.mark.parametrize("text", ["", f"waveform=scfdma equalizer=mmse {COMBINED}", "relay=df"])
def test_the_ends_of_the_snr_range_stay_finite(text, snr_db):
    result = simulate("one-way", snr_db, settings_from(text), trials=20, workers=1)
    assert result["ber"][0] == pytest.approx(0.5 if snr_db < 0 else 0, abs=0.02)
    assert np.isfinite(result["sndr_db"][0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("subcarriers=100", "power of two"),
        ("active_subcarriers=71", "even number"),
        ("active_subcarriers=130", "even number"),
        ("equalizer=mmse", "needs waveform=scfdma"),
        ("direct_link=on", "needs duplex=half"),
        (f"{COMBINED} relay=none", "needs a relay"),
        ("relay_position=1", "relay_position"),
    ],
)
def test_settings_that_cannot_work_say_why(text, cause):
    with pytest.raises(InputError, match=cause):
        simulate("one-way", 0, settings_from(text), trials=1, workers=1)


@pytest.mark.acceptance
def test_the_papers_claims_hold_with_the_timing_offset(tmp_path, capsys):
    assert main(["reproduce", "one-way", "--out", str(tmp_path), "--format", "json"]) == 0
    claims = json.loads(capsys.readouterr().out)["claims"]
    assert len(claims) == 12 and [claim for claim in claims if not claim["holds"]] == []
