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

from typing import Literal

from numpy.typing import ArrayLike

from gr_relay.bindings import beamforming as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

Variant = Literal["cbf", "zf", "svd", "inversion"]

_KERNELS = {
    "cbf": kernels.Beamformer.coordinated,
    "zf": kernels.Beamformer.zero_forcing,
    "svd": kernels.Beamformer.singular_vectors,
    "inversion": kernels.Beamformer.inversion,
}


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


def _kernel(variant: str) -> kernels.Beamformer:
    return _KERNELS[choose(variant, tuple(_KERNELS), "variant")]
