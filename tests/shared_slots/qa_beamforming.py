"""Precoders and decoders against the paper's own steps, with NumPy's SVDs."""

import numpy as np
import pytest
from scipy.linalg import null_space

from gr_relay.channel.fading import complex_noise
from gr_relay.phy.antennas.beamforming import decoders, precoders
from gr_relay.support.errors import InputError

NOISE = 0.05
VARIANTS = ["cbf", "zf", "svd", "inversion"]
SIZES = [(3, 3, 2), (1, 1, 1), (2, 2, 2), (2, 4, 1), (4, 4, 3), (4, 2, 2), (8, 8, 5)]


def zero_forcing(h, streams):
    basis = null_space(np.hstack([h.imag, h.real]))
    first = basis[: h.shape[1]] + 1j * basis[h.shape[1] :]
    left, _, right = np.linalg.svd((h @ first).real)
    return first @ right[:streams].T, left[:, :streams]


def coordinated(h, streams, iterations=2):
    d = zero_forcing(h, streams)[1] if len(h) <= h.shape[1] else np.eye(len(h), streams)
    for _ in range(iterations):
        f = zero_forcing(d.T @ h, streams)[0]
        g = (h @ f).real
        d = g @ np.linalg.inv(g.T @ g + streams * NOISE * np.eye(streams))
    return f, d


def singular_vectors(h, streams):
    f = np.linalg.svd(h)[2][:streams].conj().T
    f = f * np.exp(-1j * np.angle(f[0]))
    return f, h @ f / np.linalg.norm(h @ f, axis=0)


def inversion(h, streams):
    f = np.linalg.pinv(h[:streams])
    return f / np.linalg.norm(f, axis=0), np.eye(len(h), streams)


TWINS = dict(zip(VARIANTS, [coordinated, zero_forcing, singular_vectors, inversion], strict=True))


def channels(rx, tx, count=20):
    return complex_noise(np.random.default_rng(rx + 10 * tx), (rx, tx, count))


def design(h, streams, variant, noise=NOISE, iterations=2):
    """Return F, D^H and D^H H F, with the subcarrier first."""
    f = precoders(h, streams, variant, noise, iterations)
    precoded = np.einsum("rtu,tdu->rdu", h, f)
    dh = decoders(precoded, variant, noise)
    return f.transpose(2, 0, 1), dh.transpose(2, 0, 1), np.einsum("aru,rbu->uab", dh, precoded)


@pytest.mark.parametrize(
    ("variant", "rx", "tx", "streams"),
    [(v, *size) for v in VARIANTS for size in SIZES if v != "zf" or size[0] <= size[1]],
)
def test_the_matrices_are_the_papers(variant, rx, tx, streams):
    h = channels(rx, tx)
    for one, f, dh, _ in zip(h.transpose(2, 0, 1), *design(h, streams, variant), strict=True):
        twin_f, twin_d = TWINS[variant](one.astype(complex), streams)
        signs = np.sign((twin_f.conj() * f).sum(0).real) if variant in ("cbf", "zf") else 1
        np.testing.assert_allclose(f, twin_f * signs, atol=1e-4)
        np.testing.assert_allclose(dh.conj().T, twin_d * signs, atol=1e-4)


@pytest.mark.parametrize("noise", [0, NOISE])
@pytest.mark.parametrize("variant", VARIANTS)
def test_one_iteration_leaves_real_gains_and_no_crosstalk(variant, noise):
    *_, gains = design(channels(3, 3, 200), 2, variant, noise, iterations=1)
    assert abs(gains - gains.real * np.eye(2)).max() < 1e-4
    assert gains.real.diagonal(axis1=1, axis2=2).min() > 0.01


def test_more_receive_than_transmit_antennas_need_more_iterations():
    h = channels(4, 3, 200)
    few, many = (np.mean(design(h, 2, "cbf", iterations=n)[2].imag ** 2) for n in (2, 30))
    assert many < few / 100


@pytest.mark.parametrize("variant", ["cbf", "zf"])
def test_signs_follow_the_subcarrier_before(variant):
    f = precoders(channels(3, 3, 200), 2, variant, NOISE)
    assert (f[..., 1:] * f[..., :-1].conj()).sum(0).real.min() >= 0


def test_leading_axes_are_a_batch():
    h = complex_noise(np.random.default_rng(1), (2, 3, 3, 3, 5))
    np.testing.assert_array_equal(precoders(h, 2, "cbf", 1)[1, 2], precoders(h[1, 2], 2, "cbf", 1))


@pytest.mark.parametrize("value", [0, 1, np.nan, np.inf, 1e30])
@pytest.mark.parametrize("antennas", [3, 4])
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_useless_channel_still_gives_unit_beams(variant, antennas, value):
    h = np.full((antennas, antennas, 2), value, np.complex64)
    np.testing.assert_allclose(np.linalg.norm(precoders(h, 2, variant, 0), axis=0), 1, rtol=1e-3)
    assert np.isfinite(decoders(h[:, :2], variant, 0)).all()


@pytest.mark.parametrize(
    ("shape", "arguments", "message"),
    [
        ((3, 2, 4), (2, "zf", 1), "as many transmit as receive"),
        ((2, 3, 4), (3, "cbf", 1), "number of receive antennas"),
        ((3, 2, 4), (3, "cbf", 1), "transmit antenna for each stream"),
        ((9, 9, 4), (2, "cbf", 1), "1 to 8"),
        ((3, 3, 4), (0, "cbf", 1), "1 stream or more"),
        ((3, 3, 4), (2, "cbf", -3), "in dB"),
        ((3, 3, 4), (2, "cbf", 1, 0), "iterations"),
        ((3, 3, 4), (2, "best", 1), "variant"),
        ((3, 3), (2, "cbf", 1), "3 axes"),
    ],
)
def test_impossible_links_are_refused(shape, arguments, message):
    with pytest.raises(InputError, match=message):
        precoders(np.ones(shape), *arguments)
