"""Whitening, power, allocation and theory of ``coop-ofdma``."""

import numpy as np
import pytest

from gr_relay.channel.fading import complex_noise
from gr_relay.schemes.coop_ofdma.processing import allocate
from gr_relay.schemes.coop_ofdma.settings import CoopOfdmaSettings
from gr_relay.schemes.coop_ofdma.simulation import CoopOfdmaSimulation
from gr_relay.schemes.coop_ofdma.theory import bit_error_rate
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from reference_values import estimate

NO_FADES = "fades_strong=0 fades_weak=0"


def settings_of(text):
    return CoopOfdmaSettings.parse(settings_from(text))


def observe(text, noise, trials=4000):
    settings, rng = settings_of(text), np.random.default_rng(1)
    simulation = CoopOfdmaSimulation(settings)
    blocks = complex_noise(rng, (2, trials, 2, 8))
    channels = simulation.draw_channels(rng, trials)
    return blocks, simulation.transmit(rng, blocks, channels, np.array([settings.weights]), noise)


@pytest.mark.parametrize("exchange", ["on", "off"])
@pytest.mark.parametrize("variant", ["none", "half", "full"])
def test_the_equations_leave_white_noise_of_variance_one(variant, exchange):
    loud = f"variant={variant} exchange={exchange} inter_snr_db=8 alpha=0.9 beta=0.8"
    blocks, observations = observe(loud, 0.01)
    values, channel = settings_of(loud).cycle.whitened(observations)
    sent = blocks.reshape(len(values), -1, *blocks.shape[1:])
    rest = values[:, :, 0] - np.einsum("strubm,sutbm->strm", channel, sent)
    rows = rest.transpose(0, 2, 1, 3).reshape(-1, rest.shape[1] * 8)
    rows = rows[rows.any(1)]
    np.testing.assert_allclose(
        rows @ rows.conj().T / rows.shape[1], np.eye(len(observations)), atol=0.03
    )


@pytest.mark.parametrize("variant", ["none", "half", "full"])
def test_every_variant_spends_the_same_energy(variant):
    clear = f"variant={variant} channel=awgn {NO_FADES} inter_snr_db=5 alpha=0.9 beta=0.8"
    _, observations = observe(clear, 1e-9)
    energy = sum((abs(each.values) ** 2).mean() for each in observations.values())
    assert energy == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize(
    "text",
    [
        "variant=none precoding=none",
        "variant=none precoding=none exchange=off modulation=bpsk weak_loss_db=4",
        "variant=half precoding=none report_user=strong",
        f"variant=none channel=awgn {NO_FADES} group_size=4",
        f"variant=none taps=1 {NO_FADES}",
    ],
)
def test_theory_meets_the_simulation(text):
    found = estimate("coop-ofdma", text, 6, "ber", 8000)
    assert bit_error_rate(settings_of(text), 6) == pytest.approx(found.value, rel=0.04)


def test_there_is_no_theory_for_a_user_that_is_helped():
    assert bit_error_rate(settings_of("variant=half precoding=none"), 6) is None


def sinrs(energies, a, b, noise):
    """The least of each user's, over the groups."""
    d1, r1, d2, r2 = energies.T
    a, b = np.asarray(a)[..., None], np.asarray(b)[..., None]
    strong, weak, c = d1 + b * r1, d2 + a * r2, 3 * noise * (3 + a + b)
    return (strong / (weak + c)).min(-1), (weak / (strong + c)).min(-1)


@pytest.mark.parametrize(("rule", "misses"), [("search", 0), ("vertex", 0.1)])
def test_an_allocation_matches_a_grid_over_both_weights(rule, misses):
    settings, noise = settings_of(f"allocation={rule} eta=0.3"), 0.03
    channels = CoopOfdmaSimulation(settings).draw_channels(np.random.default_rng(2), 200)
    energies = settings.cycle.group_energies(channels.direct, channels.cascades, 2)
    a, b = np.array(np.tril_indices(101)) / 100
    worse, fixed = [], 0
    for draw, weights in zip(energies, allocate(settings, energies, noise, 15), strict=True):
        strong, weak = sinrs(draw, a, b, noise)
        if tuple(weights) == (0.6, 0.3):
            assert (strong < 0.3).all()
            fixed += 1
            continue
        floor, ours = sinrs(draw, *weights**2, noise)
        assert floor >= 0.3 - 1e-9 and 1 >= weights[0] >= weights[1] - 1e-9
        worse.append(ours < 0.98 * weak[strong >= 0.3].max(initial=0))
    assert 0 < fixed < 100
    assert np.mean(worse) <= misses


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("group_size=3 subcarriers=12", "2 or 4"),
        ("group_size=4 subcarriers=18", "must divide"),
        ("active_subcarriers=32", "at most subcarriers"),
        ("fades_weak=9", "at most 8"),
        ("variant=half allocation=search", "needs variant=full"),
        ("inter_snr_db=-10", "forwarded noise"),
        ("alpha=1.5", "alpha"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        settings_of(text)
