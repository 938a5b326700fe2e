import math

import pytest
from scipy.special import erfc

import gr_relay
from gr_relay.schemes.api.figures import Curve
from network_runs import command, measure

EQUAL_HOPS = "path_loss_exponent=0"


def q_function(x):
    return erfc(x / math.sqrt(2)) / 2


def test_white_noise_gives_the_closed_form_less_a_small_loss():
    (point,) = measure("one-way", "relay=none channel=awgn", 7, packets=40)
    assert q_function(10 ** (7 / 20)) < point["ber_high"]
    assert point["ber_low"] < q_function(10 ** (6.3 / 20))
    assert (point["trials"], point["per"], point["ber_count"]) == (40, 1, 40 * 9600)
    assert point["estimated_snr_db"] == pytest.approx(7, abs=0.5)


def test_a_packet_that_is_never_detected_has_half_its_bits_wrong():
    lost, clean = measure("one-way", "channel=awgn frame.timeout=1", "-30,30", packets=10)
    assert (lost["ber"], lost["per"], lost["undetected"]) == (0.5, 1, 10)
    assert (clean["ber"], clean["per"]) == (0, 0) and clean["ber_high"] > 0


def test_the_direct_link_is_combined_with_the_relay():
    settings = f"{EQUAL_HOPS} channel=awgn direct_link=on"
    (point,) = measure("one-way", settings, 6, packets=40)
    snr = 10**0.6
    alone, combined = (
        q_function(math.sqrt(snr)),
        q_function(math.sqrt(snr + snr**2 / (2 * snr + 1))),
    )
    assert combined < point["ber_high"] and point["ber"] < 0.7 * alone


def test_finished_points_are_taken_from_the_file(tmp_path):
    out = ["--out", tmp_path / "result.json"]
    first = measure("one-way", "relay=none", 10, packets=10, options=out)
    out[1].write_text(out[1].read_text().replace('"undetected"', '"marked": 1, "undetected"'))
    both = measure("one-way", "relay=none", "10,20", packets=10, options=out)
    assert both[0] == first[0] | {"marked": 1} and both[1]["snr_db"] == 20


def test_a_gain_sweep_reports_the_estimated_snr():
    options = ["--radio", "virtual-usrp", "--gain-db", "0,6"]
    low, high = measure("one-way", "relay=none channel=awgn", 8, packets=20, options=options)
    assert high["snr_db"] - low["snr_db"] == pytest.approx(6, abs=0.5)
    assert high["ber"] < low["ber"]


def test_a_gain_sweep_needs_a_radio_with_gain():
    status, _, errors = command("measure", "one-way", "--gain-db", "0,3")
    assert status == 2 and "no gain" in errors


@pytest.mark.acceptance
@pytest.mark.parametrize("channel", ["awgn", "eva"])
@pytest.mark.parametrize("relay", ["af", "df"])
@pytest.mark.parametrize("waveform", ["fbmc", "ofdm", "scfdma"])
def test_measurement_is_within_one_and_a_half_decibels_of_simulation(waveform, relay, channel):
    words = f"waveform={waveform} relay={relay} channel={channel}"
    scenario = gr_relay.load_scenario("one-way", words.split(), on_air=True)
    snrs, trials = (range(-2, 7), 500) if channel == "awgn" else (range(8, 25, 2), 20_000)
    result = gr_relay.simulate(scenario, snrs, metrics="ber", trials=trials, workers=1)
    simulated = Curve("", result["snr_db"], result["ber"], logarithmic=True)
    snr_db = round(simulated.reaches(1e-2), 1)
    (point,) = measure("one-way", words, snr_db, packets=60 if channel == "awgn" else 2000)
    assert point["ber"] < simulated.at(snr_db - 1.5)
    assert point["ber_high"] > simulated.at(snr_db + 1.5)


@pytest.mark.acceptance
@pytest.mark.parametrize(("waveform", "loss_db"), [("ofdm", 0.6), ("fbmc", 1), ("scfdma", 1)])
def test_sensitivity_through_the_nodes(waveform, loss_db):
    """An ideal receiver loses 10 % of uncoded 200-byte QPSK packets at 11.6 dB."""
    settings = f"relay=none channel=awgn waveform={waveform} frame.bytes=200 air.ppm=5"
    (point,) = measure("one-way", settings, 11.6 + loss_db, packets=2000)
    assert 0 < point["per_high"] < 0.1
