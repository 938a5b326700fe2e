"""Closed forms without fading, and the paper's bounds on the pairwise error probability.

The bounds are for BPSK on one subcarrier, with Rayleigh hops of unit power and no relay noise.
``difference`` ``[M]`` is the sent sequence less the wrong one, so 0 or +-2. ``noise`` is the
receiver's, per subcarrier: for anc-hd that is sigma^2 times the cut's length over N.
"""

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import hyperu

from gr_relay.channel.fading import Samples, complex_noise
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.relaying.delay_diversity import TwoCopies
from gr_relay.schemes.api.error_rates import (
    Snr,
    bit_error_rate,
    confusion,
    q_function,
    symbol_error_rate,
)
from gr_relay.schemes.api.simulation import BER, SER, Metric
from gr_relay.schemes.async_diamond.processing import Schedule
from gr_relay.schemes.async_diamond.settings import DiamondSettings


class HasSettings(Protocol):
    """Such as the simulation, or one of its exchanges."""

    @property
    def settings(self) -> DiamondSettings: ...


def noise_power(snr_db: float) -> float:
    """Return sigma^2 at each node. The SNR is two copies over the noise of three nodes."""
    return 2 / (3 * 10 ** (snr_db / 10))


def closed_forms(exchange: HasSettings, snr_db: float) -> Mapping[Metric, float]:
    """In white noise, case 2 combines two copies with two noises each, and anc-stbc with three."""
    settings = exchange.settings
    if settings.channel != "awgn" or settings.csi_error or settings.margin:
        return {}
    if settings.variant == "anc-stbc":
        noises = 3
    elif not settings.is_baseline and Schedule.of(settings).cuts.case == 2:
        noises = 2
    else:
        return {}
    snr = Snr.fixed(2 / (noises * noise_power(snr_db)))
    confused = confusion(Constellation(settings.modulation), snr)
    return {BER: bit_error_rate(confused), SER: symbol_error_rate(confused)}


def quasi_static_bound(difference: ArrayLike, block_delay: int, noise: float) -> float:
    r"""Return the paper's (15), with f^2 = |sum d[m] d[m - B]| and not its square.

    .. math:: 8 v^2 \ln^2(1 + r / 4v) / r^2, \quad r^2 = s^4 - f^4, \quad s^2 = \sum d[m]^2
    """
    early, late = _copies(difference, block_delay)
    r = math.sqrt((early @ early) ** 2 - (early @ late) ** 2)
    return 8 * (noise * math.log1p(r / (4 * noise)) / r) ** 2


def block_fading_bound(difference: ArrayLike, block_delay: int, noise: float) -> float:
    """Return the paper's (16), corrected: half the product over the cuts that differ.

    A cut gives F = v e^v E1(v) if one of its copies differs, and v (1 - F) if both do.
    """
    copies = np.count_nonzero(_copies(difference, block_delay), axis=0)
    one = noise * float(hyperu(1, 1, noise))
    return float(one ** (copies == 1).sum() * (noise * (1 - one)) ** (copies == 2).sum() / 2)


def expansion(blocks: int, cycles_per_block: float, slots: NDArray[np.int_]) -> Samples:
    """Return the waves ``[terms, slots]`` whose random sum is a correlated block fade of power 1.

    There are ceil(2 f_d M T + 1) of them, spaced by one cycle per frame (section IV-C).
    """
    terms = math.ceil(2 * cycles_per_block * blocks + 1)
    cycles = np.outer(np.arange(terms) - (terms - 1) / 2, slots) / blocks
    waves: Samples = (np.exp(2j * np.pi * cycles) / math.sqrt(terms)).astype(np.complex64)
    return waves


def correlated_bound(
    difference: ArrayLike, block_delay: int, noise: float, waves: Samples, draws: int = 20_000
) -> float:
    """Return the Chernoff bound for fades that are random sums of ``waves`` ``[terms, M]``.

    It takes the place of the paper's approximation (20). Given the first hops, the cuts'
    differences are Gaussian with a covariance K, and the bound is 1 / (2 det(I + K / 4v)).
    That is averaged over ``draws`` first hops.
    """
    d = np.asarray(difference, float)
    first_hops = complex_noise(np.random.default_rng(0), (2, draws, len(waves))) @ waves
    copies = (first_hops * d)[:, :, None] * waves
    spread = np.zeros((draws, 2, len(waves), len(d) + block_delay), complex)
    spread[:, 0, :, : len(d)], spread[:, 1, :, block_delay:] = copies
    rows = spread.reshape(draws, 2 * len(waves), -1)
    rows = rows[..., rows[0].any(axis=0)]
    covariance = rows.swapaxes(1, 2) @ rows.conj()
    determinants = np.linalg.det(np.eye(rows.shape[-1]) + covariance / (4 * noise)).real
    return float(np.mean(0.5 / determinants))


def pairwise_error(
    difference: ArrayLike, block_delay: int, noises: ArrayLike, waves: Samples, draws: int = 100_000
) -> NDArray[np.float64]:
    """Return what is bounded, for each noise: Q(distance / sqrt(2v)), averaged over the fades."""
    hops = complex_noise(np.random.default_rng(1), (2, 2, draws, len(waves))) @ waves
    early, late = (hops[0] * hops[1])[..., None]
    symbols = np.broadcast_to(np.asarray(difference, np.complex64)[:, None], early.shape)
    squared = (abs(TwoCopies(early, late, block_delay).superpose(symbols)) ** 2).sum(axis=(1, 2))
    return np.array([q_function(np.sqrt(squared / (2 * v))).mean() for v in np.ravel(noises)])


def _copies(difference: ArrayLike, block_delay: int) -> NDArray[np.float64]:
    d = np.asarray(difference, float)
    if block_delay < 1 or not d.any():
        raise ValueError("the bounds need a block delay of 1 or more, and sequences that differ")
    return np.array([np.pad(d, (0, block_delay)), np.pad(d, (block_delay, 0))])
