"""The theory of ic-relay, the simulation on top of it, and the sizes that are refused."""

import itertools

import numpy as np
import pytest

import gr_relay
from gr_relay.channel.fading import complex_noise
from gr_relay.schemes.api.simulation import BER, RATE, SER
from gr_relay.schemes.ic_relay import theory
from gr_relay.schemes.ic_relay.settings import IcRelaySettings
from gr_relay.schemes.ic_relay.simulation import IcRelaySimulation, baselines
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from reference_values import estimate

SIZES = ("users", "source_antennas", "relay_antennas", "destination_antennas")


def keys(network, more=""):
    return " ".join([*map("{}={}".format, SIZES, network), more])


def settings_of(network, more=""):
    return IcRelaySettings.parse(settings_from(keys(network, more)))


@pytest.mark.parametrize(
    ("network", "more", "snr_db", "ber"),
    [
        ((2, 1, 2, 1), "", 20, 2.645e-3),
        ((2, 2, 2, 1), "", 15, 1.882e-3),
        ((2, 4, 2, 1), "", 12, 5.468e-3),
        ((2, 2, 4, 1), "", 8, 3.700e-3),
        ((3, 2, 3, 2), "modulation=qpsk", 12, 1.045e-2),
        ((2, 2, 2, 1), "modulation=8psk", 20, 5.694e-3),
        ((2, 2, 2, 1), "variant=tdma-dstc modulation=16psk", 25, 1.186e-2),
        ((2, 2, 2, 1), "variant=ic-tdma-df modulation=8psk", 18, 8.626e-3),
    ],
)
def test_theory_gives_the_independent_integrals(network, more, snr_db, ber):
    found = theory.error_rates(settings_of(network, more), snr_db)
    assert found[BER] == pytest.approx(ber, rel=5e-4)


@pytest.mark.parametrize(
    ("network", "slope"),
    [((2, 1, 2, 1), 1), ((2, 2, 2, 1), 2), ((2, 4, 2, 1), 2), ((2, 2, 4, 1), 4), ((2, 2, 4, 2), 6)],
)
def test_the_exact_error_rate_falls_with_the_diversity_of_theorem_1(network, slope):
    settings = settings_of(network)
    at_30, at_40 = (theory.error_rates(settings, snr_db)[BER] for snr_db in (30, 40))
    assert np.log10(at_30 / at_40) == pytest.approx(slope, abs=0.01)
    assert theory.diversity(settings) == slope


@pytest.mark.parametrize(
    ("network", "more", "snr_db"),
    [
        ((2, 1, 2, 1), "relay_gain=printed", 5),
        ((2, 1, 2, 1), "relay_gain=block modulation=16qam", 15),
        ((2, 4, 2, 1), "relay_gain=block", 5),
        ((2, 4, 3, 1), "variant=ic-tdma-df", 2),
        ((1, 2, 1, 3), "modulation=16psk", 15),
        ((4, 2, 4, 1), "modulation=qpsk destinations=3", 8),
        ((1, 2, 2, 1), "variant=tdma-dstc modulation=16qam", 15),
    ],
)
def test_the_simulation_lies_on_the_theory(network, more, snr_db):
    for metric, exact in zip(
        (BER, SER), theory.error_rates(settings_of(network, more), snr_db).values(), strict=True
    ):
        found = estimate("ic-relay", keys(network, more), snr_db, metric.name, 40_000)
        assert found.half_width < 0.04 * exact
        assert found.value == pytest.approx(exact, abs=2 * found.half_width)


def test_every_allowed_size_is_free_of_errors_without_noise_and_the_others_are_refused():
    variants = IcRelaySettings.model_fields["variant"].annotation.__args__
    rng = np.random.default_rng(1)
    for variant, network in itertools.product(variants, itertools.product(range(1, 5), repeat=4)):
        j, ja, ra, m = network
        allowed = ra >= j if variant.startswith("ic-") else j <= 2 and ja <= 2 and ra == 2
        more = f"variant={variant} modulation=16qam relay_gain=block destinations=2"
        if allowed and (variant != "dstc-icrec" or m >= j):
            outcome = IcRelaySimulation(settings_of(network, more)).run(rng, 4, 90)
            assert not outcome[BER].counts.any(), (variant, network)
        else:
            with pytest.raises(InputError, match=f"{variant} needs"):
                settings_of(network, more)


@pytest.mark.parametrize(
    ("more", "rule"),
    [
        ("users=3", "relay_antennas >= users"),
        ("variant=dstc-icrec", "destination_antennas >= users"),
        ("variant=tdma-dstc relay_antennas=3", "relay_antennas = 2"),
    ],
)
def test_a_refusal_names_its_rule(more, rule):
    with pytest.raises(InputError, match=rule):
        gr_relay.load_scenario("ic-relay", more.split(), on_air=False)


@pytest.mark.parametrize(
    ("more", "rate"),
    [
        ("modulation=8psk", 1),
        ("variant=tdma-dstc modulation=16psk", 1),
        ("variant=dstc-joint-ml modulation=qpsk", 1),
        ("relay_antennas=4", 0.75 / 2.75),
    ],
)
def test_rates_are_those_of_table_1(more, rate):
    model = IcRelaySimulation(settings_of((2, 2, 2, 1), more))
    assert model.run(np.random.default_rng(1), 2, 10)[RATE] == pytest.approx(rate)


def test_with_one_source_antenna_a_phase_correction_changes_nothing():
    plain, corrected = (
        estimate("ic-relay", keys((2, 1, 2, 2), f"variant={variant}"), 6, "ber", 40_000)
        for variant in ("tdma-dstc", "tdma-dstc-cir")
    )
    assert corrected.value == pytest.approx(plain.value, abs=2 * plain.half_width)


def test_whitening_undoes_the_covariance_of_forwarded_noise():
    paths = complex_noise(np.random.default_rng(1), (3, 2, 1))
    matrix, a = baselines.whitened(np.eye(3)[..., None], paths)[..., 0], paths[..., 0]
    covariance = np.eye(3) + a @ a.conj().T
    np.testing.assert_allclose(matrix @ covariance @ matrix.conj().T, np.eye(3), atol=1e-6)
