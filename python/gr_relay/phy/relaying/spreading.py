"""MC-CDMA codes, and the vectors with which two users arrive on one code.

K pairs share M subcarriers, and C ``[..., M, K]`` holds a code of norm 1 for each. S is a number
of symbol periods. Equation numbers are those of Liu and Yang, "Equivalent signal-alignment-based
frequency-domain equalization for MC-CDMA two-way relay systems".
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import spreading as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.parameters import one_of, whole
from gr_relay.support.spelling import choose

Family = Literal["orthogonal", "iid", "one-tap"]
Spreading = Literal["interleaved", "adjacent", "first"]
InnerCode = Literal["dft", "identity"]
MAX_CHIPS = 128
METHODS = ("esa", "sa")
GAIN_ROWS = 8
"""The rows with a pair's two gains that an MC-CDMA Amplifier puts ahead of its sums."""


class Aligned(NamedTuple):
    vectors: Values
    """``[..., users, M]``: transmit vectors. Their plain transposes receive the broadcast."""
    gains: NDArray[np.float32]
    """``[..., users]``: the linear power gain a that each reaches; 0 where there is no vector."""

    def levelled(self) -> "Aligned":
        """Let the stronger of users 2p and 2p + 1 back off, so that both arrive with min(a)."""
        with as_input_error():
            return Aligned(*kernels.level(self.vectors, self.gains))


@dataclass(frozen=True)
class SpreadingCodes:
    """A family of codes: random orthonormal, random independent, or C = P U (17).

    ``spreading`` chooses P and ``inner_code`` U. Blocks use the one member that ``seed`` draws, on
    ``groups`` interleaved sets of subcarriers: chip m of group g is subcarrier m ``groups`` + g.
    """

    chips: int = 4
    pairs: int = 2
    family: str = "orthogonal"
    spreading: str = "interleaved"
    inner_code: str = "dft"
    groups: int = 1
    seed: int = 0

    def __post_init__(self) -> None:
        for key, names in (("family", Family), ("spreading", Spreading), ("inner_code", InnerCode)):
            object.__setattr__(self, key, one_of(key, getattr(self, key), get_args(names)))
        for key, least in (("chips", 1), ("pairs", 1), ("groups", 1), ("seed", 0)):
            object.__setattr__(self, key, whole(key, getattr(self, key), least))
        if not 1 <= self.pairs <= self.chips <= MAX_CHIPS:
            raise InputError(
                f"{self.pairs} pairs do not fit on {self.chips} subcarriers: each pair needs one, "
                f"and a code has at most {MAX_CHIPS} chips"
            )
        if self.family == "one-tap" and self.chips % self.pairs:
            raise InputError(
                f"one-tap codes need pairs ({self.pairs}) to divide subcarriers ({self.chips})"
            )

    @property
    def width(self) -> int:
        """The subcarriers of all groups."""
        return self.chips * self.groups

    @cached_property
    def matrix(self) -> Values:
        """``[M, K]``: the codes that blocks use."""
        return np.asarray(self.draw(np.random.default_rng(self.seed), 1)[0])

    def draw(self, rng: np.random.Generator, count: int) -> Values:
        """Return ``[count, M, K]``. One-tap codes are not random."""
        shape = (count, self.chips, self.pairs)
        if self.family == "one-tap":
            outer = self._columns[:, None] == np.arange(self.pairs)
            inner = np.eye(self.pairs, dtype=np.complex128)
            if self.inner_code == "dft":
                inner = np.fft.fft(inner, norm="ortho")
            return np.broadcast_to(np.complex64(outer / np.sqrt(outer.sum(0)) @ inner), shape)
        codes = rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0]
        if self.family == "orthogonal":
            codes, triangle = np.linalg.qr(codes)
            # QR leaves each column's sign open, and all nodes must agree on it.
            codes *= np.sign(triangle.diagonal(0, 1, 2).real)[:, None]
        return np.asarray(codes / np.linalg.norm(codes, axis=1, keepdims=True), np.complex64)

    def align(
        self,
        channels: ArrayLike,
        pairs: ArrayLike,
        method: str = "esa",
        drawn: Values | None = None,
    ) -> Aligned:
        r"""Return vectors w of norm 1 for users with ``channels`` ``[..., users, M]``.

        ``pairs`` ``[users]`` names each one's code k, of ``drawn`` or else of ``matrix``.

        - sa (11): :math:`H w = \sqrt{a} c_k`
        - esa (15, 19): :math:`C^H H w = \sqrt{a} e_k`, with the largest a
        """
        codes = self.matrix if drawn is None else drawn
        with as_input_error():
            inverts = choose(method, METHODS, "alignment method") == "sa"
            return Aligned(*kernels.align(channels, codes, pairs, inverts, self.one_tap_columns))

    def by_group(self, rows: ArrayLike) -> Values:
        """Turn ``[S, width]``, flat or not, into ``[groups, M, S]``."""
        return np.asarray(rows, np.complex64).reshape(-1, self.chips, self.groups).T

    def as_rows(self, chips: Values) -> Values:
        """Undo :meth:`by_group`."""
        return chips.T.reshape(-1, self.width)

    @property
    def one_tap_columns(self) -> list[int]:
        """The column of P that covers each subcarrier, or -1; empty for the other families."""
        return self._columns.tolist() if self.family == "one-tap" else []

    @property
    def _columns(self) -> NDArray[np.intp]:
        m = np.arange(self.chips)
        if self.spreading == "first":
            return np.where(m < self.pairs, m, -1)
        return m % self.pairs if self.spreading == "interleaved" else m * self.pairs // self.chips


def spread(vectors: Values, symbols: Values) -> Values:
    """Return the sum ``[..., M, S]`` of symbols ``[..., n, S]`` on vectors ``[..., n, M]``."""
    return _batched(kernels.spread, (vectors, 2), (symbols, 2))


def despread(codes: Values, chips: Values) -> Values:
    """Return the relay's :math:`C^H y` ``[..., K, S]`` of chips ``[..., M, S]`` (2)."""
    return _batched(kernels.despread, (codes, 2), (chips, 2))


def broadcast(codes: Values, symbols: Values) -> Values:
    """Return the relay's chips conj(C) d ``[..., M, S]`` for symbols ``[..., K, S]`` (21)."""
    return _batched(kernels.broadcast, (codes, 2), (symbols, 2))


def combine(aligned: Aligned, chips: Values) -> Values:
    r"""Return each user's unbiased :math:`w^T y / \sqrt{a}` ``[..., users, S]`` (22).

    ``chips`` ``[..., users, M, S]`` is what each heard. The noise power is divided by a.
    """
    return _batched(kernels.combine, (aligned.vectors, 1), (aligned.gains, 0), (chips, 2))


def sum_gain(first: ArrayLike, second: ArrayLike, noise: ArrayLike) -> NDArray[np.float64]:
    """Return the amplitude gain that gives g1 x1 + g2 x2 + noise unit power.

    The gains ``first`` and ``second`` and the linear ``noise`` power broadcast.
    """
    return kernels.sum_gain(first, second, noise)


def without_echo(
    heard: ArrayLike, sent: ArrayLike, own_gain: ArrayLike, partner_gain: ArrayLike
) -> Values:
    """Return the partner's symbols (heard - own_gain sent) / partner_gain. All four broadcast."""
    return kernels.without_echo(heard, sent, own_gain, partner_gain)


def _batched(kernel: Callable[..., Values], *arguments: tuple[NDArray[Any], int]) -> Values:
    """Call a kernel on arrays, each with its number of last axes; those before them broadcast."""
    with as_input_error():
        batches = [array.shape[: array.ndim - axes] for array, axes in arguments]
        if len(set(batches)) == 1:
            return kernel(*(array for array, _ in arguments))
        batch = np.broadcast_shapes(*batches)
        return kernel(*(np.broadcast_to(a, batch + a.shape[a.ndim - n :]) for a, n in arguments))
