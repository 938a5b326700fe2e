"""What the reference values leave out: other settings, the theory, and refusals."""

import numpy as np
import pytest
from scipy.integrate import quad
from threadpoolctl import threadpool_limits

from gr_relay.channel.fading import complex_noise
from gr_relay.scenario import load_scenario
from gr_relay.schemes.api.error_rates import q_function
from gr_relay.schemes.api.simulation import random_labels
from gr_relay.schemes.mccdma_two_way import theory
from gr_relay.schemes.mccdma_two_way.simulation.exchanges import (
    AlignedExchange,
    ZeroForcingExchange,
)
from gr_relay.support.errors import InputError
from reference_values import estimate

SCHEME = "mccdma-two-way"


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """On a busy machine, BLAS threads spend many small products waiting for each other."""
    with threadpool_limits(1):
        yield


def settings_of(text):
    return load_scenario(SCHEME, text.split(), on_air=False).settings


@pytest.mark.parametrize("relay", ["df", "af"])
@pytest.mark.parametrize(
    "choice", ["variant=nsa", "variant=sa", "code=iid", "code=one-tap spreading=first"]
)
def test_without_noise_no_bit_is_wrong(choice, relay):
    assert estimate(SCHEME, f"pairs=8 relay={relay} {choice}", 90, "ber", 20).value == 0


@pytest.mark.parametrize("choice", ["variant=esa", "variant=nsa", "variant=sa code=iid"])
def test_the_sinrs_of_an_amplifying_relay_foretell_its_errors(choice):
    settings, rng = settings_of(f"pairs=8 relay=af {choice}"), np.random.default_rng(2)
    kind = ZeroForcingExchange if settings.variant == "nsa" else AlignedExchange
    exchange = kind(settings, 12, settings.codes().draw(rng, 40), complex_noise(rng, (40, 16, 32)))
    bits = random_labels(rng, (40, 16, 400))
    counted = (exchange.swap(rng, bits) != bits[:, exchange.partner]).mean()
    assert counted == pytest.approx(q_function(np.sqrt(exchange.sinrs())).mean(), rel=0.03)


@pytest.mark.parametrize("relay", ["df", "af"])
def test_bpsk_without_fading_meets_its_closed_form(relay):
    text = f"channel=awgn modulation=bpsk user_share=0.7 relay={relay}"
    expected = theory.awgn_ber(settings_of(text), 7)
    assert estimate(SCHEME, text, 7, "ber", 500).value == pytest.approx(expected, rel=0.06)


def test_the_asymptotic_gain_solves_the_papers_integral():
    gain = theory.asymptotic_gain(settings_of("code=iid pairs=8"))
    assert quad(lambda t: np.exp(-t) / (1 + t / (4 * gain)), 0, np.inf)[0] == pytest.approx(3 / 4)


@pytest.mark.parametrize("code", ["orthogonal", "iid", "one-tap"])
def test_a_large_system_reaches_the_asymptotic_gain(code):
    settings, rng = settings_of(f"subcarriers=128 pairs=32 code={code}"), np.random.default_rng(3)
    codes = settings.codes()
    gains = codes.align(complex_noise(rng, (10, 32, 128)), range(32), "esa", codes.draw(rng, 10))[1]
    assert gains.mean() == pytest.approx(theory.asymptotic_gain(settings), rel=0.03)


def test_a_phase_error_costs_bits_but_leaves_the_rate():
    def both(metric):
        texts = (f"phase_error_deg={angle}" for angle in (0, 20))
        return [estimate(SCHEME, text, 15, metric, 300).value for text in texts]

    aligned, turned = both("ber")
    assert turned / aligned == pytest.approx(3.7, rel=0.15)
    assert len(set(both("rate"))) == 1


def test_an_overloaded_zero_forcing_relay_carries_nothing():
    assert estimate(SCHEME, "variant=nsa pairs=17", 20, "rate", 10).value == 0
    assert estimate(SCHEME, "variant=nsa pairs=17", 20, "ber", 10).value == 0.5


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("pairs=33", "each pair needs one"),
        ("code=one-tap pairs=5", "divide"),
        ("taps=33", "exceed"),
        ("variant=nsa taps=1", "flat channel"),
        ("variant=nsa channel=awgn", "flat channel"),
        ("variant=nsa code=one-tap", "orthogonal or iid"),
        ("analysis=asymptotic variant=sa", "no large-system theory"),
        ("analysis=asymptotic code=one-tap spreading=first", "no large-system theory"),
        ("user_share=1", "user_share"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        settings_of(text)
