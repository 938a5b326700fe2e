"""Per-subcarrier equalisers. Their coefficients go to a waveform's ``demodulate``.

``response`` and ``moments`` are what a waveform's ``response`` and ``channel_moments`` return for
the channel's taps. A subcarrier with no gain gets the coefficient 0.
"""

import numpy as np
from numpy.typing import ArrayLike

from gr_relay.bindings import waveforms as kernels
from gr_relay.phy.waveforms.waveform import Values


def multistage(moments: ArrayLike, fade_floor: float = 0.0) -> Values:
    r"""Return the parallel multi-stage FBMC equaliser ``[..., stages, U]``, from as many moments.

    .. math:: c_0 = 1 / G_0, \quad c_r = -\sum_{i<r} c_i G_{r-i} / G_0

    ``fade_floor``, a linear power ratio from 0 (no limit) to 1, limits the gain in deep fades:
    1 / G_0 becomes conj(G_0) / max(|G_0|^2, fade_floor mean |G_0|^2).
    """
    return kernels.multistage_coefficients(moments, fade_floor)


def combine(correlations: ArrayLike, coefficients: ArrayLike) -> Values:
    """Return the sum of c_r Z_r, ``[..., N, U]``, whose real part is the estimate.

    Z is ``[..., stages, N, U]``, from ``Fbmc.analyze``; c is ``[..., stages, U]``.
    ``Fbmc.demodulate`` does both steps without storing Z.
    """
    return kernels.combine_stages(correlations, coefficients)


def zero_forcing(response: ArrayLike, fade_floor: float = 0.0) -> Values:
    """Return 1 / G_0, ``[..., U]``, limited in deep fades as in :func:`multistage`."""
    return multistage(np.expand_dims(response, -2), fade_floor)[..., 0, :]


def mmse(response: ArrayLike, noise: ArrayLike) -> Values:
    r"""Return the unbiased MMSE equaliser ``[..., U]`` for SC-FDMA.

    .. math:: W / \operatorname{mean}_m(W G_0), \quad W = G_0^* / (|G_0|^2 + N)

    ``noise`` is N over the symbol energy (linear), and broadcasts against ``response``.
    """
    return kernels.mmse_coefficients(response, np.broadcast_to(noise, np.shape(response)))
