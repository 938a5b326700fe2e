"""The linear detectors against their textbook formulas in double precision."""

import numpy as np
import pytest

from gr_relay.channel.fading import complex_noise
from gr_relay.phy.antennas.detectors import apply_matrices, design, detect
from gr_relay.support.errors import InputError


def hermitian(matrices):
    return matrices.conj().swapaxes(-1, -2)


def twin(h, c, method):
    """Filters and SINRs of matrices on the last two axes."""
    if method == "mmse":
        w = hermitian(h) @ np.linalg.inv(h @ hermitian(h) + c)
    else:
        matched = hermitian(h) if method == "zf" else hermitian(h) @ np.linalg.inv(c)
        w = np.linalg.solve(matched @ h, matched)
    w = w / np.einsum("...kk->...k", w @ h)[..., None]
    miss = w @ h - np.eye(h.shape[-1])
    error = miss @ hermitian(miss) + w @ c @ hermitian(w)
    return w, 1 / np.einsum("...kk->...k", error).real


@pytest.mark.parametrize("method", ["zf", "weighted-zf", "mmse"])
@pytest.mark.parametrize(("rows", "streams"), [(1, 1), (2, 2), (4, 2), (5, 3), (8, 8)])
def test_filters_and_weights_match_the_formulas(method, rows, streams):
    rng = np.random.default_rng(rows)
    h = complex_noise(rng, (3, 7, rows, streams)).astype(complex)
    root = complex_noise(rng, (3, 7, rows, rows + 2), 0.02).astype(complex)
    c = root @ hermitian(root)
    y = complex_noise(rng, (3, 7, rows, 5))
    w, sinr = twin(h, c, method)
    y_, h_, c_ = (np.moveaxis(each, 1, -1) for each in (y, h, c))
    found = detect(y_, h_, method=method, covariance=c_)
    np.testing.assert_allclose(found.values, np.moveaxis(w @ y, 1, -1), rtol=1e-3, atol=1e-4)
    np.testing.assert_allclose(found.weights[:, :, 0], np.moveaxis(sinr, 1, -1), rtol=1e-3)


def test_mmse_takes_noise_per_row_and_more_streams_than_rows():
    h = complex_noise(np.random.default_rng(1), (6, 2, 3)).astype(complex)
    _, sinr = design(np.moveaxis(h, 0, -1)[:, :, None], [[0.1], [0.4]])
    np.testing.assert_allclose(sinr[:, 0].T, twin(h, np.diag([0.1, 0.4]), "mmse")[1], rtol=1e-4)


@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_a_changing_noiseless_channel_is_undone(method):
    rng = np.random.default_rng(2)
    h, x = complex_noise(rng, (3, 2, 4, 9)), complex_noise(rng, (2, 8, 9))
    y = np.einsum("rknu,knu->rnu", h.repeat(2, 2), x)
    np.testing.assert_allclose(apply_matrices(h, x), y, atol=1e-5)
    np.testing.assert_allclose(detect(y, h, 0, method).values, x, atol=1e-4)


@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_what_cannot_be_solved_has_no_weight(method):
    absent, parallel, broken = [[1, 0], [1, 0]], [[1, 1], [2, 2]], [[np.nan, 1], [1, 0]]
    h = np.stack([absent, parallel, broken], -1)
    values, weights = detect(np.ones((2, 1, 3)), h, 0.01, method)
    assert np.isfinite(values).all()
    np.testing.assert_allclose(weights[:, 0, 0], [200, 0], rtol=1e-4)
    assert weights[:, 0, 1].max() < 1.01
    assert not weights[:, 0, 2].any()


@pytest.mark.parametrize(
    ("y", "h", "noise", "message"),
    [
        ((9, 1, 4), (9, 2, 4), 1, "1 to 8"),
        ((2, 1, 5), (2, 2, 4), 1, "need values"),
        ((2, 1, 4), (2, 2, 4), -3, "dB"),
    ],
)
def test_refusals(y, h, noise, message):
    with pytest.raises(InputError, match=message):
        detect(np.ones(y), np.ones(h), noise)
