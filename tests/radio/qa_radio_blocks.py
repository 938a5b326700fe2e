"""radio_source and radio_sink carry bursts alike on the virtual air and through gr-uhd."""

import numpy as np
from radio_rig import NOISE, assert_heard, exchange, qpsk

from netns import in_namespace

PLAIN = {"kind": "virtual"}


def placed(length, *bursts):
    samples = np.zeros(length, complex)
    for start, burst in bursts:
        samples[start : start + len(burst)] = burst
    return samples


def test_the_virtual_air_carries_a_burst_at_its_time():
    burst = qpsk(1, 100)
    a, b = exchange([(500, burst)], 2000, PLAIN, PLAIN)
    assert_heard(b.heard[0], placed(2000, (500, burst)))
    assert a.events == ["burst_ack"]
    assert a.counters["bursts"] == 1


@in_namespace
def test_a_single_short_first_burst_leaves_whole_and_on_time():
    burst = qpsk(1, 100)
    a, b = exchange([(500, burst)], 20_000, b=PLAIN)
    assert_heard(b.heard[0], placed(20_000, (500, burst)))
    assert a.events == ["burst_ack"]
    assert (a.counters["bursts"], a.counters["late_bursts"]) == (1, 0)


@in_namespace
def test_usrps_with_a_shared_clock_keep_times_up_to_their_fixed_delay():
    bursts = [(0, qpsk(1, 64)), (300, qpsk(2, 30_000)), (30_300, qpsk(3, 64))]
    shared = {"sync": "shared-clock", "loop_delay": 77}
    a, b = exchange(bursts, 31_000, shared, shared)
    expected = placed(31_000, *((start + 77, burst) for start, burst in bursts))
    assert_heard(b.heard[0], expected)
    assert a.events == ["burst_ack"] * 3
    assert len(b.stamps) == 1


@in_namespace
def test_each_antenna_has_its_own_channel():
    """Against the plain air, with a spare channel at each end and the channels crossed."""
    bursts, antennas = [(100, qpsk(1, 2, 500))], ((2, 1), (1, 2))
    air = {"air.channel": "eva"}
    crossed = {"channels": (2, 0), "loop_delay": 0}
    _, plain = exchange(bursts, 1000, PLAIN, PLAIN, antennas, air)
    _, usrp = exchange(bursts, 1000, crossed, crossed, antennas, air)
    assert np.std(plain.heard[0] - plain.heard[1]) > 10 * NOISE
    np.testing.assert_allclose(usrp.heard, plain.heard, atol=2e-4)


@in_namespace
def test_own_leakage_is_there_and_is_blanked():
    burst = np.pad(qpsk(1, 1000), (768, 128))
    leaky, _ = exchange([(0, burst)], 3000, {"blanking": False}, PLAIN)
    assert_heard(leaky.heard[0], placed(3000, (50, 0.1 * burst)))
    blanked, _ = exchange([(0, burst)], 3000, b=PLAIN)
    assert not blanked.heard[0, 768:1896].any()
    np.testing.assert_array_equal(blanked.heard[0, 1896:], leaky.heard[0, 1896:])


@in_namespace
def test_overflows_and_late_bursts_are_counted_and_cost_only_their_own_samples():
    bursts = [(4000 * n, qpsk(n, 1000)) for n in range(30)]
    faulty = {"inject_late": 0.3}, {"inject_overflows": 60, "loop_delay": 0}
    a, b = exchange(bursts, 120_000, *faulty, antennas=((1, 2), (1, 1)))

    late = [event == "time_error" for event in a.events]
    assert 3 < sum(late) < 18
    assert (a.counters["bursts"], a.counters["late_bursts"]) == (30, sum(late))
    sent = [burst for burst, lost in zip(bursts, late, strict=True) if not lost]
    heard = ~np.isnan(b.heard[0])
    assert_heard(b.heard[0, heard], placed(120_000, *sent)[heard])

    assert not heard.all()
    assert b.counters["overflows"] == len(b.stamps) - 1
    assert b.counters["lost_samples"] == 1000 * b.counters["overflows"]
