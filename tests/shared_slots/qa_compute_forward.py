"""The compute-and-forward kernel against a NumPy twin, and its block."""

import itertools
import math

import numpy as np
import pytest

import gr_relay
from gr_relay.channel.fading import add_noise
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.compute_forward import ComputeForward
from gr_relay.support.errors import InputError
from pdu_answers import answers

LEVELS = {"qpsk": np.array([-1, 1]) / np.sqrt(2), "16qam": np.array([-3, -1, 1, 3]) / np.sqrt(10)}
COPRIME = np.array([k for k in itertools.product(range(9), repeat=2) if math.gcd(*k) == 1])


def twin(received, gains, noise, levels, variant):
    """Real values [S, U] and gains [2, U], by trying everything."""
    k, alpha = gains, 1
    if variant == "integer":
        power = noise + (gains**2).sum(0)
        k = COPRIME[((COPRIME**2).sum(1)[:, None] - (COPRIME @ gains) ** 2 / power).argmin(0)].T
        alpha = (k * gains).sum(0) / power
    sums = np.array(list(itertools.product(levels, repeat=2))) @ k
    nearest = abs(alpha * received - sums[:, None]).argmin(0)
    norm = np.hypot(*k)
    return np.take_along_axis(sums, nearest, 0) / norm, k / norm


def heard(rng, modulation, gains, noise, symbols):
    sent = rng.choice(LEVELS[modulation], (2, symbols, gains.shape[1], 2)) @ [1, 1j]
    return sent, add_noise(rng, (gains[:, None] * sent).sum(0), noise)


@pytest.mark.parametrize(
    ("variant", "equation", "picked"),
    [("nearest-sum", (1, 0.45, 1), 0.3889), ("integer", (2, 1, 2.0206), 0.7071)],
)
def test_a_worked_example(variant, equation, picked):
    processor = ComputeForward("qpsk", variant)
    assert processor.equation((1, 0.45), 0.01) == pytest.approx(equation, abs=1e-4)
    sums, _ = processor.compute([[0.5 - 0.5j]], [[1], [0.45]], 0.01)
    assert sums[0, 0] * np.hypot(*equation[:2]) == pytest.approx(picked * (1 - 1j), abs=1e-4)


@pytest.mark.parametrize("variant", ["nearest-sum", "integer"])
@pytest.mark.parametrize("modulation", LEVELS)
@pytest.mark.parametrize("noise", [1e-4, 1e-2, 0.5])
def test_thousands_of_channels_agree_with_the_twin(variant, modulation, noise):
    rng = np.random.default_rng(1)
    gains = rng.rayleigh(np.sqrt(0.5), (2, 3001)).astype(np.float32).astype(float)
    _, received = heard(rng, modulation, gains, noise, 3)
    sums, weights = ComputeForward(modulation, variant).compute(received, gains, noise)
    for part in (np.real, np.imag):
        expected, k = twin(part(received), gains, noise, LEVELS[modulation], variant)
        np.testing.assert_allclose(part(sums), expected, atol=1e-5)
        np.testing.assert_allclose(weights, k, atol=1e-6)


@pytest.mark.parametrize("variant", ["nearest-sum", "integer"])
@pytest.mark.parametrize("modulation", LEVELS)
def test_the_distortion_is_the_measured_one_whatever_the_signs(variant, modulation):
    rng, processor = np.random.default_rng(2), ComputeForward(modulation, variant)
    gains = rng.normal(size=(2, 40))
    sent, received = heard(rng, modulation, gains, 0.05, 4000)
    sums, weights = processor.compute(received, gains, 0.05)
    measured = np.mean(abs(sums - (weights[:, None] * sent).sum(0)) ** 2)
    assert processor.distortion(gains, 0.05) == pytest.approx(measured, rel=0.03)
    assert measured < 0.2


@pytest.mark.parametrize("variant", ["nearest-sum", "integer"])
def test_no_gain_and_nan_give_finite_sums(variant):
    gains = [[0, np.nan, 1], [0, 1, 1]]
    sums, weights = ComputeForward("qpsk", variant).compute([[1, 1, np.nan]], gains, 0)
    assert np.isfinite(sums).all()
    assert not sums[:, :2].any()
    assert not weights[:, :2].any()


def test_refusals():
    with pytest.raises(InputError, match="independent"):
        ComputeForward("8psk")
    with pytest.raises(InputError, match="dB"):
        ComputeForward().compute([[1]], [[1], [1]], -10)
    with pytest.raises(InputError, match="need gains"):
        ComputeForward().compute([[1, 1]], [[1], [1]], 0.1)


def test_the_block_answers_every_pdu():
    values, gains = np.array([0.5 - 0.5j, 1 + 1j], np.complex64), np.array([1, 0.45], np.float32)
    metas = [{"gains": gains, "noise": 0.01, "round": 7}, {}, {"gains": gains[:1]}, {"gains": "x"}]
    block = gr_relay.compute_forward("qpsk", "integer")
    computed, passed, *refused = answers(block, [("in", Pdu(values, m)) for m in metas], 4)
    np.testing.assert_allclose(computed.data * np.sqrt(10), [1 - 1j, 3 + 3j], rtol=1e-5)
    np.testing.assert_allclose(computed.meta["weights"] * np.sqrt(5), [2, 1], rtol=1e-5)
    assert (computed.meta["forward"], computed.meta["round"]) == (True, 7)
    np.testing.assert_array_equal(passed.data, values)
    assert [(pdu.data.size, pdu.meta["forward"]) for pdu in refused] == [(0, False)] * 2
