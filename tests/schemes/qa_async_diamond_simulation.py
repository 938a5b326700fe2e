import numpy as np
import pytest

from gr_relay.bindings.delay_diversity import DiamondTiming
from gr_relay.channel.fading import complex_noise
from gr_relay.schemes.api.simulation import BER, random_labels
from gr_relay.schemes.async_diamond import theory
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.async_diamond.simulation import DiamondSimulation
from gr_relay.schemes.async_diamond.simulation.exchange import DelayTolerant, align
from gr_relay.schemes.async_diamond.simulation.hops import Hop
from gr_relay.support.errors import InputError

NO_NOISE = 200
SMALL = {"channel": "three-tap", "subcarriers": 8, "blocks": 6}
FORMS = [{"variant": "anc-hd"}, {"variant": "anc-fd", "cp": "safe"}]


def simulation(**settings):
    return DiamondSimulation(DiamondSettings.parse(settings))


def error_rate(snr_db=NO_NOISE, trials=2, **settings):
    errors = simulation(**settings).run(np.random.default_rng(1), trials, snr_db)[BER]
    return errors.counts.mean() / errors.out_of


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "size", [SMALL, pytest.param({"blocks": 6}, marks=pytest.mark.acceptance, id="uwa")]
)
def test_no_error_without_noise_at_any_delay_up_to_five_blocks(form, size):
    period = DiamondSettings.parse(form | size).numerology.period
    aligned = form | size | {"delay_b1": 0, "delay_b2": 0}
    assert [d for d in range(5 * period + 1) if error_rate(**aligned, delay_2b=d)] == []


@pytest.mark.parametrize(
    "form",
    [
        *FORMS,
        {"cp": 19, "fading": "block"},
        {"subcarrier_diversity": "tail-biting", "active_subcarriers": 6},
        {"subcarrier_diversity": "open", "fading": "block-correlated", "doppler": 0.01},
        {"subcarrier_diversity": "tail-biting", "variant": "anc-fd", "cp": "safe"},
        {"variant": "anc-stbc"},
        {"variant": "anc-ofdm"},
    ],
)
def test_no_error_without_noise_for_random_delays_on_all_links(form):
    rng = np.random.default_rng(2)
    names = [name for name in DiamondSettings.model_fields if name.startswith("delay_")]
    for receiver in "ab" * 20:
        delays = {name: int(rng.integers(50)) for name in names}
        assert error_rate(**SMALL, **form, **delays, receiver=receiver) == 0, delays


@pytest.mark.parametrize(
    ("delay", "case", "block_delay", "start", "length"),
    [(286, 1, 1, 248, 162), (371, 1, 1, 248, 247), (372, 2, 1, 248, 124), (420, 3, 2, 172, 200)],
)
def test_the_cuts_hold_the_symbols_times_the_gains(delay, case, block_delay, start, length):
    exchange = DelayTolerant(DiamondSettings(delay_2b=delay, subcarrier_diversity="open"))
    cuts, rng = exchange.cuts, np.random.default_rng(3)
    assert (cuts.case, cuts.block_delay) == (case, block_delay)
    assert (exchange.starts[0], cuts.length) == (start, length)
    labels = random_labels(rng, (2, 10, 64), 2)
    rows, routes = exchange.receive(rng, labels, labels, 0)
    channel = exchange.channel(routes)
    expected = channel.superpose(exchange.constellation.map(labels))
    np.testing.assert_allclose(align(rows, channel.shift), expected, atol=2e-5)


@pytest.mark.parametrize("shift", [0, 1])
@pytest.mark.parametrize("full_duplex", [False, True])
def test_a_relay_sends_its_window_one_dft_later_or_in_full_duplex_all_at_once(full_duplex, shift):
    timing, first, window = DiamondTiming(8, 13, 2, full_duplex), -30, 9
    heard, times = complex_noise(np.random.default_rng(8), (2, 100)), first + np.arange(100)
    place = times if full_duplex else (times - window) % 21
    expected = heard * np.exp(2j * np.pi * shift * place / 8)
    if not full_duplex:
        expected = np.pad(expected * (place < 8), [(0, 0), (8, 0)])[:, :100]
    np.testing.assert_allclose(timing.forward(heard, first, window, shift), expected, atol=1e-5)


def test_the_papers_prefix_fails_in_full_duplex_and_is_warned_of():
    def warned(delay, **more):
        return bool(list(simulation(variant="anc-fd", delay_2b=delay, **more).warnings()))

    assert [warned(delay) for delay in (64, 65, 183, 184)] == [False, True, True, False]
    assert not warned(124, cp="safe")
    assert error_rate(trials=200, variant="anc-fd", delay_2b=124) == pytest.approx(0.18, abs=0.02)
    assert error_rate(variant="anc-fd", delay_2b=64) == 0


@pytest.mark.parametrize("settings", [{"delay_2b": 64}, {"variant": "anc-stbc"}])
def test_theory_meets_the_simulation_in_white_noise(settings):
    settings |= {"channel": "awgn", "modulation": "16qam", "delay_b1": 0, "delay_b2": 0}
    expected = simulation(**settings).theory(10)[BER]
    assert error_rate(10, 100, **settings) == pytest.approx(expected, rel=0.04)


def test_jakes_taps_have_the_bessel_correlation():
    settings = DiamondSettings(channel="rayleigh", fading="jakes", doppler=0.001)
    taps = Hop.draw(np.random.default_rng(4), settings, 4000, range(400)).taps[:, 0]
    correlation = (taps[:, [0, 155, 383]] * taps[:, :1].conj()).mean(axis=0)
    np.testing.assert_allclose(correlation, [1, 0.7766, 0], atol=0.05)


def test_the_bounds_have_their_values_and_lie_above_the_error():
    one, two = 2.0 * (np.arange(10) < 1), 2.0 * (np.arange(10) < 2)
    independent = np.eye(10, dtype=np.complex64)
    assert theory.quasi_static_bound(one, 1, 0.1) == pytest.approx(0.02875, rel=1e-3)
    assert theory.block_fading_bound(one, 1, 0.1) == pytest.approx(0.02029, rel=1e-3)
    assert theory.pairwise_error(one, 1, 0.1, independent)[0] == pytest.approx(0.0092, rel=0.05)
    assert theory.correlated_bound(two, 1, 0.1, independent) == pytest.approx(
        theory.block_fading_bound(two, 1, 0.1), rel=0.06
    )


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"cp": 183}, "184"),
        ({"variant": "anc-stbc", "blocks": 9}, "even"),
        ({"variant": "anc-ofdm", "cp": "safe"}, "remove cp"),
        ({"variant": "anc-ofdm", "subcarrier_diversity": "open"}, "subcarrier_diversity"),
        ({"variant": "anc-stbc", "fading": "block"}, "jakes"),
        ({"doppler": 1e-4}, "jakes"),
        ({"channel": "awgn", "fading": "block"}, "does not fade"),
    ],
)
def test_settings_that_cannot_work_together_say_why(settings, reason):
    with pytest.raises(InputError, match=reason):
        simulation(**settings)
