"""The space-time kernels against the paper's matrices and against exhaustive searches."""

import itertools

import numpy as np
import pytest

from gr_relay import InterferenceCanceller, OrthogonalCode, QuasiOrthogonalModem
from gr_relay.phy.antennas.space_time import MODULATIONS, Estimates, Heard
from gr_relay.support.errors import InputError

SIZES = [(j, ja, ra) for j, ja, ra in itertools.product(range(1, 5), repeat=3) if ra >= j]
ALAMOUTI = OrthogonalCode(2)


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def gaussian(rng, *shape):
    return (rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)).astype(np.complex64)


def through(channel, sent):
    """Sum over sources and their antennas; the channel changes in equal segments."""
    per_row = np.repeat(channel, sent.shape[-2] // channel.shape[-2], -2)
    return np.einsum("jranu,janu->rnu", per_row, sent)


def alamouti(s1, s2):
    return np.array([[s1, s2], [-np.conj(s2), np.conj(s1)]])


def system_symbols(modem, labels):
    """What the canceller should leave of labels [..., rows, U]."""
    if modem.systems == 1:
        return modem.points[labels]
    blocks = modem.points[labels].reshape(*labels.shape[:-2], -1, 2, 2, labels.shape[-1])
    angle = np.pi / len(modem.points) if np.allclose(abs(modem.points), 1) else np.pi / 4
    a, b = blocks[..., 0, :, :], blocks[..., 1, :, :] * np.exp(1j * angle)
    return np.stack([a + b, a - b], -3).reshape(labels.shape) / np.sqrt(2)


@pytest.mark.parametrize("antennas", [1, 2, 3, 4])
def test_a_source_sends_the_first_columns_of_abba(antennas):
    modem = QuasiOrthogonalModem(antennas, "8psk")
    labels = np.array([1, 6, 3, 4], np.uint8)[: modem.slots]
    s = modem.points[labels]
    matrix = a = alamouti(*s[:2])
    if antennas > 2:
        b = alamouti(*s[2:] * np.exp(1j * np.pi / 8))
        matrix = np.block([[a, b], [b, a]])
    expected = matrix[:, :antennas] / np.sqrt(antennas)
    np.testing.assert_allclose(modem.encode(labels[:, None])[..., 0].T, expected, atol=1e-6)


@pytest.mark.parametrize("antennas", [1, 2, 3, 4])
def test_the_relays_code_is_orthogonal_at_unit_power_and_is_combined_exactly(rng, antennas):
    code = OrthogonalCode(antennas)
    symbols = gaussian(rng, 2 * code.symbols, 5)
    sent = code.encode(symbols)
    block, energy = sent[:, : code.slots, 0], (abs(symbols[: code.symbols, 0]) ** 2).mean()
    gram = energy * code.slots / antennas * np.eye(antennas)
    np.testing.assert_allclose(block @ block.conj().T, gram, atol=1e-5)

    channel = gaussian(rng, 3, antennas, 2, 5)
    found = code.combine(Heard(through(channel[None], sent[None]), channel), noise=0.5)
    snr = (abs(channel) ** 2).sum((0, 1)) * code.slots / (antennas * code.symbols) / 0.5
    np.testing.assert_allclose(found.values, symbols, atol=1e-5)
    np.testing.assert_allclose(found.weights, np.repeat(snr, code.symbols, 0), rtol=1e-5)


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_without_noise_nothing_is_left_of_the_other_sources(rng, size):
    sources, source_antennas, antennas = size
    modem, canceller = QuasiOrthogonalModem(source_antennas, "16qam"), InterferenceCanceller(*size)
    labels = rng.integers(16, size=(sources, 8, 50), dtype=np.uint8)
    sent, channel = modem.encode(labels), gaussian(rng, sources, antennas, source_antennas, 2, 50)
    for wanted in range(sources):
        others = np.arange(sources) != wanted
        left = canceller.cancel(through(channel[others], sent[others]), channel)
        assert abs(left.values[wanted]).max() < 1e-5  # float32 rounding of values near 1
    found = ALAMOUTI.combine(canceller.cancel(through(channel, sent), channel))
    error = abs(found.values - system_symbols(modem, labels)) * np.sqrt(found.weights)
    assert error.max() < 1e-5
    np.testing.assert_array_equal(modem.decide(found), labels)


def the_papers_estimate(received, gains):
    """Equations (4) to (7) for source 0: received [R, 2], gains [J, R, 2]."""
    vector = np.concatenate([[r1, -np.conj(r2)] for r1, r2 in received])
    channels = [np.vstack([alamouti(f1, f2) for f1, f2 in source]) for source in gains]
    overall = np.eye(len(vector))
    for channel in channels[:0:-1]:
        first, *rest = (np.linalg.inv(x) for x in (overall @ channel).reshape(-1, 2, 2))
        step = np.zeros((2 * len(rest), 2 * len(rest) + 2), complex)
        for q, inverse in enumerate(rest):
            step[2 * q : 2 * q + 2, :2] = -first
            step[2 * q : 2 * q + 2, 2 * q + 2 : 2 * q + 4] = inverse
        overall = step @ overall
    own = overall @ channels[0]
    matched = own.conj().T @ np.linalg.inv(overall @ overall.conj().T)
    gamma = np.trace(matched @ own).real / 2
    return matched @ overall @ vector / gamma, gamma


@pytest.mark.parametrize(("sources", "antennas"), [(2, 2), (2, 4), (3, 4), (4, 4)])
def test_in_noise_it_gives_the_estimate_of_the_papers_iteration(rng, sources, antennas):
    received, channel = gaussian(rng, antennas, 2, 1), gaussian(rng, sources, antennas, 2, 1, 1)
    found = ALAMOUTI.combine(InterferenceCanceller(sources, 2, antennas).cancel(received, channel))
    gains = channel[..., 0, 0].astype(complex) / np.sqrt(2)
    estimate, gamma = the_papers_estimate(received[..., 0], gains)
    np.testing.assert_allclose(found.values[0, :, 0], estimate, rtol=1e-4)
    np.testing.assert_allclose(found.weights[0], gamma, rtol=1e-4)


def test_a_silent_source_costs_no_snr_and_a_dead_gain_is_not_divided_by(rng):
    modem, canceller = QuasiOrthogonalModem(2, "qpsk"), InterferenceCanceller(3, 2, 3)
    labels = rng.integers(4, size=(3, 2, 20), dtype=np.uint8)
    channel = gaussian(rng, 3, 3, 2, 1, 20)
    channel[1, 0] = channel[2, 2] = 0
    found = ALAMOUTI.combine(canceller.cancel(through(channel, modem.encode(labels)), channel))
    np.testing.assert_array_equal(modem.decide(found), labels)

    channel[1:] = 0
    found = ALAMOUTI.combine(canceller.cancel(through(channel, modem.encode(labels)), channel))
    np.testing.assert_allclose(found.weights[0, :1], (abs(channel[0]) ** 2).sum((0, 1)) / 2, 1e-5)
    assert not found.weights[1:].any()
    assert not found.values[1:].any()


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("antennas", [2, 4])
def test_decisions_and_llrs_are_those_of_an_exhaustive_search(rng, antennas, modulation):
    modem = QuasiOrthogonalModem(antennas, modulation)
    every = np.array([*itertools.product(range(len(modem.points)), repeat=modem.slots)], np.uint8)
    values, weights = gaussian(rng, modem.slots, 3), rng.exponential(size=(modem.slots, 3))
    costs = (weights * abs(values - system_symbols(modem, every[..., None])) ** 2).sum(1)
    estimates = Estimates(values, weights)
    np.testing.assert_array_equal(modem.decide(estimates), every[costs.argmin(0)].T)
    for row, bit in itertools.product(range(modem.slots), range(modem.bits_per_symbol)):
        ones = every[:, row] >> (modem.bits_per_symbol - 1 - bit) & 1 == 1
        expected = costs[ones].min(0) - costs[~ones].min(0)
        np.testing.assert_allclose(modem.llrs(estimates)[row, :, bit], expected, atol=1e-4)


@pytest.mark.parametrize(("modulation", "antennas"), [("qpsk", 1), ("8psk", 2), ("16qam", 2)])
def test_the_joint_decision_is_that_of_an_exhaustive_search(rng, modulation, antennas):
    modem = QuasiOrthogonalModem(2, modulation)
    every = np.array([*itertools.product(range(len(modem.points)), repeat=4)], np.uint8)
    received, channel = gaussian(rng, antennas, 2, 6), gaussian(rng, 2, antennas, 2, 1, 6)
    sent = modem.encode(every.T.reshape(2, 2, -1))
    expected = np.einsum("jrau,janc->crnu", channel[..., 0, :], sent)
    best = (abs(received - expected) ** 2).sum((1, 2)).argmin(0)
    decided = modem.decide_jointly(received, channel)
    np.testing.assert_array_equal(decided, every[best].T.reshape(2, 2, -1))


def test_16_psk_is_gray_round_the_circle():
    places = np.arange(16)
    points = QuasiOrthogonalModem(1, "16-PSK").points[places ^ (places >> 1)]
    np.testing.assert_allclose(points, np.exp(2j * np.pi * places / 16), atol=1e-6)


@pytest.mark.parametrize(
    ("attempt", "rule"),
    [
        (lambda: InterferenceCanceller(3, 2, 2), "at least as many antennas as sources"),
        (lambda: InterferenceCanceller(0, 2, 2), "1 source or more"),
        (lambda: InterferenceCanceller(2, 5, 2), "1 to 4 antennas"),
        (lambda: OrthogonalCode(-1), "1 to 4 antennas"),
        (lambda: QuasiOrthogonalModem(2, "64qam"), "modulation"),
        (lambda: OrthogonalCode(3).encode(np.ones((4, 6))), "whole code blocks"),
        (lambda: ALAMOUTI.combine(Heard(np.ones((1, 2, 4)), np.ones((1, 3, 1, 4)))), "channel"),
        (lambda: ALAMOUTI.combine(Heard(np.ones((1, 2, 4)), np.ones((1, 2, 0, 4)))), "channel"),
        (
            lambda: InterferenceCanceller(1, 4, 1).cancel(np.ones((1, 6, 1)), [[[[[1]]] * 4]]),
            "whole code blocks",
        ),
    ],
)
def test_impossible_sizes_are_refused_with_their_rule(attempt, rule):
    with pytest.raises(InputError, match=rule):
        attempt()
