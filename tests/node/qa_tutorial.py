"""The tutorial's scheme and the one with roles of its own, each as a user's own file."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import erfc

import gr_relay
from example_runs import carry
from gr_relay.node.plan import Plan
from network_runs import command, counters, measure, transfer

ROOT = Path(__file__).parents[2]
SCHEME = ROOT / "examples" / "selection" / "selection.py"
BEAMS = ROOT / "examples" / "beams" / "beams.py"


def packet_error_rate(snr_db):
    """Selection relaying of 16 bytes and their CRC in QPSK, integrated over Rayleigh fades."""
    x = np.linspace(0, 30, 300_001)
    bit = erfc(np.sqrt(x * 10 ** (snr_db / 10) / 2)) / 2

    def mean(values, density):
        return trapezoid(values * density, x)

    relay_fails = mean(1 - (1 - bit) ** 160, np.exp(-x))
    two_fades = mean(1 - (1 - bit) ** 128, x * np.exp(-x))
    one_fade_twice = mean(1 - (1 - bit) ** 128, np.exp(-x / 2) / 2)
    return (1 - relay_fails) * two_fades + relay_fails * one_fade_twice


def test_it_simulates_to_the_integral():
    status, result, errors = command("simulate", SCHEME, "--snr-db", 15, "--trials", 40_000)
    assert status == 0, errors
    assert result["points"][0]["per"] == pytest.approx(packet_error_rate(15), rel=0.1)


def test_the_relay_forwards_when_it_hears_well(tmp_path):
    report = transfer(tmp_path, SCHEME, "air.channel=awgn links.source.destination.gain_db=-40")
    assert "second" not in counters(report, "source")["bursts_sent"]


def test_the_source_repeats_when_the_relay_hears_badly(tmp_path):
    settings = "air.channel=awgn modulation=16qam frame.code=none links.source.relay.snr_db=13"
    report = transfer(tmp_path, SCHEME, settings)
    sent = counters(report, "source")["bursts_sent"]
    assert sent["second"] == sent["first"] > 10
    assert "second" not in counters(report, "relay")["bursts_sent"]


def beams_error_rate(snr_db):
    """Two uplinks of equal-gain and a downlink of maximum-ratio combining, in Rayleigh fading."""
    bit_snr = 10 ** (snr_db / 10) / 2
    up = (1 - np.sqrt(1 - 1 / (1 + bit_snr) ** 2)) / 2
    root = np.sqrt(bit_snr / (1 + bit_snr))
    down = (1 - root) ** 2 * (2 + root) / 4
    return (1 - (1 - 2 * up) ** 2 * (1 - 2 * down)) / 2  # an odd number of errors


def test_the_beams_simulate_to_the_closed_form():
    status, result, errors = command("simulate", BEAMS, "--snr-db", 10, "--trials", 40_000)
    assert status == 0, errors
    assert result["points"][0]["ber"] == pytest.approx(beams_error_rate(10), rel=0.05)


def test_the_beams_follow_the_feedback_on_the_air():
    settings = "frame.bytes=200 air.doppler_hz=3"
    (point,) = measure(BEAMS, settings, snr_db="12", packets=400)
    # Without feedback an uplink has no diversity, and alone makes 2.9% of errors.
    assert beams_error_rate(14) < point["ber"] < beams_error_rate(9)


def test_the_beams_carry_files_as_commands_and_as_flowgraphs(tmp_path):
    report = transfer(tmp_path, BEAMS, sizes=[9000, 5000], snr_db=20)
    plan = Plan.of(gr_relay.load_scenario(str(BEAMS), on_air=True))
    age = counters(report, "a")["feedback_age_ms"] / 1e3 * plan.sample_rate
    waited = age - 2 * plan.timetable.spacing.turnaround  # one at each end
    assert 0 < waited < 3 * plan.timetable.round_samples  # a round at each end, and the two slots
    (folder := tmp_path / "drawn").mkdir()
    drawn = {"a": BEAMS.with_name("terminal.grc"), "relay": BEAMS.with_name("relay.grc")}
    carry(folder, "beams", drawn, "snr_db=20", scenario=BEAMS)


def test_the_tutorial_shows_the_whole_file():
    page = (ROOT / "docs" / "own-scheme.md").read_text()
    shown = "".join(part.partition("```")[0] for part in page.split("```python\n")[1:])
    assert shown.split() == BEAMS.read_text().split()
    assert len(BEAMS.read_text().splitlines()) < 100
