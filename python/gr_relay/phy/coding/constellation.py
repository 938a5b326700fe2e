"""Gray-labelled constellations of unit mean energy, on arrays with any leading axes."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import coding
from gr_relay.support.errors import as_input_error
from gr_relay.support.spelling import choose

Modulation = Literal["bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"]
MODULATIONS: tuple[str, ...] = get_args(Modulation)


@dataclass(frozen=True)
class Constellation:
    """A label's first bit is its most significant, and bits travel one to a byte.

    QAM puts the first half of the bits on I and the second on Q, sign first, with 0 for the
    positive side. 8-PSK is Gray round the circle from label 0 at +1. BPSK sends 0 as +1.
    """

    name: str = "qpsk"

    def __post_init__(self) -> None:
        with as_input_error():
            object.__setattr__(self, "name", choose(self.name, MODULATIONS, "modulation"))

    @property
    def points(self) -> NDArray[np.complex64]:
        """The points, indexed by label."""
        return coding.points(self.name)

    @property
    def order(self) -> int:
        return len(self.points)

    @property
    def bits_per_symbol(self) -> int:
        return self.order.bit_length() - 1

    def map(self, labels: ArrayLike) -> NDArray[np.complex64]:
        """Return the points ``[..., n]`` of labels ``[..., n]``."""
        return coding.map_labels(self.name, labels)

    def map_bits(self, bits: ArrayLike) -> NDArray[np.complex64]:
        """Return the points ``[..., n]`` of bits ``[..., n * bits_per_symbol]``."""
        return coding.map_bits(self.name, bits)

    def slice(self, symbols: ArrayLike) -> NDArray[np.uint8]:
        """Return the labels ``[..., n]`` of the points nearest to symbols ``[..., n]``."""
        return coding.slice_labels(self.name, symbols)

    def slice_bits(self, symbols: ArrayLike) -> NDArray[np.uint8]:
        """Return the bits ``[..., n * bits_per_symbol]`` of the nearest points."""
        return (self.llrs(symbols) < 0).view(np.uint8)

    def nearest(self, symbols: ArrayLike) -> NDArray[np.complex64]:
        """Return the nearest points themselves."""
        return coding.nearest(self.name, symbols)

    def llrs(self, symbols: ArrayLike, weights: ArrayLike = 1.0) -> NDArray[np.float32]:
        r"""Return max-log ln P(0)/P(1), ``[..., n * bits_per_symbol]``, of symbols ``[..., n]``.

        .. math:: L = w (|y - x_1|^2 - |y - x_0|^2)

        x_b is the nearest point with that bit equal to b. The weights w are one over the complex
        noise variance (the linear SNR of an equalised symbol), and broadcast to the symbols.
        """
        if np.size(weights) != 1:
            weights = np.broadcast_to(weights, np.shape(symbols))
        return coding.llrs(self.name, symbols, weights)
