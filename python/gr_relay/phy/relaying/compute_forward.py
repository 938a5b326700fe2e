"""Compute-and-forward: deciding a weighted sum of two senders' symbols, and neither of them."""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import compute_forward as kernels
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import as_input_error
from gr_relay.support.spelling import choose

Variant = Literal["nearest-sum", "integer"]


class Computed(NamedTuple):
    sums: Values
    """``[..., S, U]``: the decided k1 a1 + k2 a2, over ``|k|`` and so of unit mean energy."""
    weights: NDArray[np.float32]
    """``[..., 2, U]``: k over ``|k|``."""


class ComputeForward:
    r"""Takes r = g1 a1 + g2 a2 + noise, with real gains g and QAM symbols a of unit energy.

    On each subcarrier, and on I and Q apart, it picks the k1 a1 + k2 a2 nearest to alpha r.
    nearest-sum has k = g and alpha = 1. integer searches the coprime pairs up to 8:

    .. math:: k = \arg\min |k|^2 - \frac{(k \cdot g)^2}{N + |g|^2}, \quad
              \alpha = \frac{k \cdot g}{N + |g|^2}

    N is ``noise``, the linear variance of a complex value. Threads may share an object.
    """

    def __init__(self, modulation: str = "qpsk", variant: str = "nearest-sum") -> None:
        with as_input_error():
            self._kernel = kernels.ComputeForward(
                Constellation(modulation).name, choose(variant, get_args(Variant), "variant")
            )

    def equation(self, gains: tuple[float, float], noise: float) -> tuple[float, float, float]:
        """Return k1, k2 and alpha for one subcarrier."""
        return self._kernel.equation(*gains, noise)

    def compute(self, received: ArrayLike, gains: ArrayLike, noise: float) -> Computed:
        """Decide values ``[..., S, U]`` that came with gains ``[..., 2, U]``."""
        with as_input_error():
            return Computed(*self._kernel.compute(received, gains, noise))

    def distortion(self, gains: ArrayLike, noise: float) -> NDArray[np.float64]:
        """Return the mean squared error ``[...]`` that the sums have in Gaussian noise."""
        with as_input_error():
            return self._kernel.distortion(gains, noise)
