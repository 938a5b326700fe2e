r"""The bit error rate of zero forcing, with no relay or with a noiseless one.

A source's SINR is the squared distance D of its column of H from the other's, over the noise.
Let the relay send k1 a1 + k2 a2 with ``|k|`` = 1, let x be the energy of the other source's direct
column and r that of the relay's, both sums of A fades. Given these, D is Gamma(A - 1) plus a
Rician term, so with q = r / (x + r k2^2)

.. math:: E[e^{-s D}] = (1 + s)^{1 - A} \exp(-s q x k_1^2 / (1 + s q k_2^2)) / (1 + s q k_2^2)

Craig's form of the Q function turns that into the error rate.
"""

import numpy as np

from gr_relay.schemes.api.error_rates import Reals, Snr
from gr_relay.schemes.multi_access.settings import MultiAccessSettings

_Q_TERMS = {"qpsk": ((1, 1),), "16qam": ((3 / 4, 1 / 5), (1 / 2, 9 / 5), (-1 / 4, 5))}
"""The bit error rate at the SINR y is the sum of share Q(sqrt(factor y))."""


def zero_forcing_ber(settings: MultiAccessSettings, snr_db: float, flat: bool) -> float | None:
    """Return the bit error rate, or None for settings that have no closed form."""
    if settings.equalizer != "zf" or not _has_closed_form(settings, flat):
        return None
    angles, weights = _quarter_circle(24)
    per_factor = 10 ** (snr_db / 10) / (2 * np.sin(angles) ** 2)
    return sum(
        share * float(weights @ _transform(settings, factor * per_factor)) / 2
        for share, factor in _Q_TERMS[settings.modulation]
    )


def _has_closed_form(settings: MultiAccessSettings, flat: bool) -> bool:
    if settings.relay == "none":
        return True
    one_exact_sum = settings.relay_tx_antennas == 1 and settings.variant == "nearest-sum"
    return not settings.relay_noise and one_exact_sum and (flat or settings.relay != "af")


def _transform(settings: MultiAccessSettings, s: Reals) -> Reals:
    antennas = settings.destination_antennas
    direct: Reals = (1 + s) ** (1 - antennas)
    if settings.relay == "none":
        return direct
    shares, chances = np.array([0.5]), np.ones(1)
    if settings.relay in ("af", "cof"):  # one of two equal fades has a uniform share of their sum
        angles, weights = _quarter_circle(12)
        shares, chances = np.sin(angles) ** 2, weights * np.sin(2 * angles) * np.pi / 2
    fades = Snr.rayleigh(1, antennas)
    energies, likelihoods = fades.values[::3], fades.weights[::3] / fades.weights[::3].sum()
    x, r, share = np.ix_(energies, energies, shares)
    q = r / (x + r * share)
    mean = np.empty_like(s)
    for index, each in enumerate(s):
        spread = 1 + each * q * share
        rician = np.exp(-each * q * x * (1 - share) / spread) / spread
        mean[index] = likelihoods @ (rician @ chances) @ likelihoods
    return direct * mean


def _quarter_circle(count: int) -> tuple[Reals, Reals]:
    """Return Gauss-Legendre angles from 0 to pi/2, and weights that sum to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) * np.pi / 4, weights / 2
