"""Exact error rates of hard decisions, in white noise and averaged over fading."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, ndtr

Reals = NDArray[np.float64]


class Alphabet(Protocol):
    """A ``Constellation``, or any other PSK or square QAM with its points indexed by label."""

    @property
    def points(self) -> NDArray[np.complex64]: ...


def q_function(x: ArrayLike) -> Any:
    """Return the chance that a standard normal value exceeds ``x``."""
    return ndtr(-np.asarray(x))


@dataclass(frozen=True)
class Snr:
    """The distribution of a linear SNR, as ``values`` with ``weights`` that sum to 1."""

    values: Reals
    weights: Reals

    @classmethod
    def fixed(cls, value: float) -> Snr:
        return cls(np.array([value]), np.ones(1))

    @classmethod
    def rayleigh(cls, mean: float, branches: int = 1) -> Snr:
        """Return the sum of ``branches`` independent Rayleigh fades, each of this mean SNR."""
        # In the logarithm the integrands are smooth, and the trapezoid rule converges at once.
        logs = np.arange(-32, np.log(40 + 3 * branches), 0.2 / np.sqrt(branches))
        weights = np.exp(branches * logs - np.exp(logs) - gammaln(branches))
        return cls(mean * np.exp(logs), weights / weights.sum())

    def combined(self, other: Snr, rule: Callable[[Reals, Reals], Reals]) -> Snr:
        """Return the distribution of ``rule(x, y)`` for this SNR x and an independent one y."""
        values = rule(self.values[:, None], other.values[None, :]).ravel()
        weights = np.outer(self.weights, other.weights).ravel()
        # Values within 1% of each other become their mean, so that chains of these stay short.
        _, bins = np.unique(np.floor(100 * np.log(values)), return_inverse=True)
        merged = np.maximum(np.bincount(bins, weights), np.finfo(float).tiny)
        means = np.bincount(bins, values * weights) / merged
        return Snr(means[means > 0], merged[means > 0])

    def mean(self, function: Callable[[Reals], Reals]) -> float:
        return float(self.weights @ function(self.values))


def confusion(constellation: Alphabet, snr: Snr) -> Reals:
    """Return the chance ``[sent, decided]`` of each pair of labels, at Es/N0 ``snr``.

    A chain of hops that decide on their own has the product of their matrices.
    """
    points = constellation.points.astype(np.complex128)
    if len(points) > 4 and np.allclose(abs(points), 1):
        return _psk_confusion(points, snr)
    deviation = np.sqrt(0.5 / snr.values)
    (real, i), (imag, q) = (_axis_confusion(x, deviation) for x in (points.real, points.imag))
    both = np.einsum("n,nab,ncd->abcd", snr.weights, real, imag, optimize=True)
    return both[i[:, None], i, q[:, None], q]


def _axis_confusion(coordinates: Reals, deviation: Reals) -> tuple[Reals, NDArray[np.intp]]:
    """Return the chances ``[snr, sent level, decided level]``, and each point's level."""
    levels, level_of = np.unique(coordinates, return_inverse=True)
    borders = np.concatenate([[-np.inf], (levels[1:] + levels[:-1]) / 2, [np.inf]])
    distances = (borders - levels[:, None]) / deviation[:, None, None]
    # Differences of far tails keep their digits; differences of values near 1 would not.
    beyond = q_function(abs(distances))
    chances: Reals = abs(np.diff(beyond))
    own = np.arange(len(levels))
    chances[:, own, own] = 1 - beyond[:, own, own] - beyond[:, own, own + 1]
    return chances, level_of


def _psk_confusion(points: NDArray[np.complex128], snr: Snr) -> Reals:
    r"""Use the chance that noise turns the phase into the range from a to pi:

    .. math:: \frac{1}{2\pi} \int_0^{\pi - a} \exp(-\gamma \sin^2 a / \sin^2 t) dt
    """
    order = len(points)
    borders = (2 * np.arange(order // 2)[:, None] + 1) * np.pi / order
    nodes, node_weights = np.polynomial.legendre.leggauss(64)
    spans = (np.pi - borders) / 2
    exponents = np.sin(borders) ** 2 / np.sin(spans * (nodes + 1)) ** 2
    integrand = np.exp(-exponents[..., None] * snr.values) @ snr.weights
    beyond = (integrand * spans) @ node_weights / (2 * np.pi)
    by_distance = np.concatenate([[1 - 2 * beyond[0]], -np.diff(beyond), [2 * beyond[-1]]])
    turns = abs(np.angle(points / points[:, None])) / (2 * np.pi)
    return by_distance[np.rint(turns * order).astype(int)]


def bit_error_rate(confused: Reals) -> float:
    """Return the share of wrong bits for a ``confusion`` matrix and equally likely labels."""
    labels = range(len(confused))
    wrong_bits = np.array([[(a ^ b).bit_count() for a in labels] for b in labels])
    return float((confused * wrong_bits).sum() / len(labels) / np.log2(len(labels)))


def symbol_error_rate(confused: Reals) -> float:
    """Return the share of wrong labels for a ``confusion`` matrix and equally likely labels."""
    return float(confused[~np.eye(len(confused), dtype=bool)].sum() / len(confused))
