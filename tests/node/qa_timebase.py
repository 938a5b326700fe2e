import numpy as np
import pytest

from gr_relay.node.timebase import Timebase

RATE, CARRIER = 1.92e6, 915e6


def test_follows_an_oscillator_that_moves_carrier_and_clock_together():
    error, origin, rng = 30e-6, 123_456.7, np.random.default_rng(1)
    timebase = Timebase(RATE, CARRIER, CARRIER)
    timebase.set(0, origin)
    for master in range(0, 5_000_000, 120_000):
        arrival = origin + master * (1 + error) + rng.normal(0, 0.1)
        cfo_hz = -error * CARRIER + rng.normal(0, 2)
        timebase.follow(master, arrival, cfo_hz, 25.0, round(arrival) + 40_000)
    later = 6_000_000  # half a second without a beacon, in which the clocks part by 30 samples
    assert timebase.local(later) == pytest.approx(origin + later * (1 + error), abs=0.2)
    assert timebase.master(timebase.local(later)) == pytest.approx(later)
    assert timebase.cfo_hz == pytest.approx(-error * CARRIER, abs=2)


def test_a_weak_beacon_moves_the_estimate_little():
    timebase = Timebase(RATE, CARRIER, CARRIER)
    timebase.follow(0, 0.0, 1000.0, 25.0, 0)
    timebase.follow(0, 0.0, 1100.0, 0.0, 0)
    assert 1000 < timebase.cfo_hz < 1001


def test_the_carrier_correction_keeps_its_phase_when_its_frequency_changes():
    timebase = Timebase(RATE, CARRIER, 2 * CARRIER)
    timebase.follow(0, 0.0, 777.0, 25.0, 0)
    before = timebase.rx_correction(50_001), timebase.tx_correction(50_001)
    timebase.follow(0, 0.0, 900.0, 25.0, 50_001)
    after = timebase.rx_correction(50_001), timebase.tx_correction(50_001)
    assert [c["phase"] for c in after] == pytest.approx([c["phase"] for c in before])
    assert after[0]["rotation"] < before[0]["rotation"] == pytest.approx(-777 / RATE)
    assert after[1]["rotation"] == pytest.approx(-2 * after[0]["rotation"])
