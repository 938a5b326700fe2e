"""The tutorial's scheme, as a user's own file."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import erfc

from network_runs import command, counters, transfer

ROOT = Path(__file__).parents[2]
SCHEME = ROOT / "examples" / "selection" / "selection.py"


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


def test_the_tutorial_shows_the_whole_file():
    page = (ROOT / "docs" / "own-scheme.md").read_text()
    shown = "".join(part.partition("```")[0] for part in page.split("```python\n")[1:])
    assert shown.split() == SCHEME.read_text().split()
