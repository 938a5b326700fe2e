"""One-tap MIMO precoders and decoders under which FBMC's interference stays imaginary.

A link has R receive and T transmit antennas (1 to 8 each), d streams and U subcarriers. Leading
axes are a batch. ``noise`` is N0, a receive antenna's noise over the total transmit power, linear.

========= ===================================================== =============================
variant   precoder F, with columns of unit norm                 decoder D, with G = Re{H F}
========= ===================================================== =============================
zf        the d strongest beams with Im{H F} = 0; needs T >= R  G, with unit columns
cbf       as zf, for D^T H; F and D are found in turn           G (G^T G + d N0 I)^-1
svd       the d strongest right singular vectors of H           H F, with unit columns
inversion the pseudo-inverse of the first d rows of H           the first d antennas
========= ===================================================== =============================
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import beamforming as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

Variant = Literal["cbf", "zf", "svd", "inversion"]
Reals = NDArray[np.float32]

_KERNELS = {
    "cbf": kernels.Beamformer.coordinated,
    "zf": kernels.Beamformer.zero_forcing,
    "svd": kernels.Beamformer.singular_vectors,
    "inversion": kernels.Beamformer.inversion,
}


class Streams(NamedTuple):
    """A decoder's outputs are ``gain`` times ``symbols``."""

    symbols: Values
    """``[..., d, S, U]``: unbiased estimates of QAM symbols of unit energy."""
    gain: Reals
    """``[..., d, U]``."""
    noise: Reals
    """``[..., d, U]``: the variance of the estimates' errors."""


def precoders(
    channel: ArrayLike, streams: int, variant: Variant, noise: float, iterations: int = 2
) -> Values:
    """Return F ``[..., T, d, U]`` for H ``[..., R, T, U]``; ``iterations`` are cbf's rounds."""
    if streams < 1:
        raise InputError(f"a link carries 1 stream or more, not {streams}")
    with as_input_error():
        return kernels.design_precoders(channel, streams, _kernel(variant), noise, iterations)


def decoders(precoded: ArrayLike, variant: Variant, noise: float) -> Values:
    """Return D^H ``[..., d, R, U]`` for H F ``[..., R, d, U]``."""
    with as_input_error():
        return kernels.design_decoders(precoded, _kernel(variant), noise)


def separate(
    received: ArrayLike,
    precoded: ArrayLike,
    amplitudes: ArrayLike,
    variant: Variant,
    noise: float,
    *,
    mmse: bool = False,
    staggered: bool = False,
) -> Streams:
    """Take apart rows ``[..., R, N, U]``, sent with ``amplitudes`` ``[..., d, U]`` through H F.

    ``mmse`` puts a complex MMSE decoder in place of D. ``staggered`` rows are FBMC half symbols.
    """
    with as_input_error():
        return Streams(
            *kernels.separate_streams(
                received, precoded, amplitudes, _kernel(variant), mmse, staggered, noise
            )
        )


def relay_amplitudes(streams: Streams, per_stream: bool = False) -> Reals:
    r"""Return the amplitudes a ``[..., d, U]`` with which an af relay sends its estimates.

    .. math:: \sum_i a_i^2 (1 + \sigma_i^2) = 1

    With ``per_stream`` the d terms are equal; else a keeps the ratios of the decoder's outputs.
    """
    with as_input_error():
        return kernels.relay_amplitudes(streams.gain, streams.noise, per_stream)


def _kernel(variant: str) -> kernels.Beamformer:
    return _KERNELS[choose(variant, tuple(_KERNELS), "variant")]
