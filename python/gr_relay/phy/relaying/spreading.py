"""MC-CDMA codes, and the vectors with which two users arrive on one code.

K pairs share M subcarriers, and C ``[..., M, K]`` holds a code of norm 1 for each. S is a number
of symbol periods. Equation numbers are those of Liu and Yang, "Equivalent signal-alignment-based
frequency-domain equalization for MC-CDMA two-way relay systems".
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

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


class Aligned(NamedTuple):
    vectors: Values
    """``[..., users, M]``: transmit vectors. Their plain transposes receive the broadcast."""
    gains: NDArray[np.float32]
    """``[..., users]``: the linear power gain a that each reaches; 0 where there is no vector."""

    def levelled(self) -> "Aligned":
        """Let the stronger of users 2p and 2p + 1 back off, so that both arrive with min(a)."""
        weaker = np.minimum(self.gains[..., ::2], self.gains[..., 1::2]).repeat(2, -1)
        shares = np.divide(weaker, self.gains, out=np.zeros_like(weaker), where=weaker > 0)
        return Aligned(self.vectors * np.sqrt(shares)[..., None], weaker)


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
        columns = self._columns if self.family == "one-tap" else ()
        with as_input_error():
            inverts = choose(method, METHODS, "alignment method") == "sa"
            return Aligned(*kernels.align(channels, codes, pairs, inverts, columns))

    def by_group(self, rows: ArrayLike) -> Values:
        """Turn ``[S, width]``, flat or not, into ``[groups, M, S]``."""
        return np.asarray(rows, np.complex64).reshape(-1, self.chips, self.groups).T

    def as_rows(self, chips: Values) -> Values:
        """Undo :meth:`by_group`."""
        return chips.T.reshape(-1, self.width)

    @property
    def _columns(self) -> NDArray[np.intp]:
        """The column of P that covers each subcarrier, or -1."""
        m = np.arange(self.chips)
        if self.spreading == "first":
            return np.where(m < self.pairs, m, -1)
        return m % self.pairs if self.spreading == "interleaved" else m * self.pairs // self.chips


def spread(vectors: Values, symbols: Values) -> Values:
    """Return the sum ``[..., M, S]`` of symbols ``[..., n, S]`` on vectors ``[..., n, M]``."""
    return np.asarray(vectors.swapaxes(-1, -2) @ symbols)


def despread(codes: Values, chips: Values) -> Values:
    """Return the relay's :math:`C^H y` ``[..., K, S]`` of chips ``[..., M, S]`` (2)."""
    return np.asarray(codes.conj().swapaxes(-1, -2) @ chips)


def broadcast(codes: Values, symbols: Values) -> Values:
    """Return the relay's chips conj(C) d ``[..., M, S]`` for symbols ``[..., K, S]`` (21)."""
    return np.asarray(codes.conj() @ symbols)


def combine(aligned: Aligned, chips: Values) -> Values:
    r"""Return each user's unbiased :math:`w^T y / \sqrt{a}` ``[..., users, S]`` (22).

    ``chips`` ``[..., users, M, S]`` is what each heard. The noise power is divided by a.
    """
    roots = np.sqrt(aligned.gains)
    scales = np.divide(1, roots, out=np.zeros_like(roots), where=roots > 0)
    return np.asarray((aligned.vectors * scales[..., None])[..., None, :] @ chips)[..., 0, :]
