"""Receiving OFDM blocks that arrive twice, further apart than any prefix could cover."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import delay_diversity as kernels
from gr_relay.errors import InputError, as_input_error
from gr_relay.phy.constellation import Constellation

Values = NDArray[np.complex64]
Labels = NDArray[np.uint8]
Ring = Literal["tail-biting", "open"]

_RINGS = {"tail-biting": kernels.Ends.tail_biting, "open": kernels.Ends.open}
_LEAST_ENERGY = np.float32(1e-30)


def cut_spectra(samples: ArrayLike, starts: ArrayLike, length: int, fft_size: int) -> Values:
    r"""Cut and accumulate: return ``[..., cuts, N]`` for samples x ``[..., T]``.

    .. math:: Y_j[k] = \sum_{i < length} x[starts_j + i] e^{-j 2 \pi k i / N} / \sqrt{N}

    N is ``fft_size``. Beyond its ends x is zero. White noise grows by ``length / N``.
    """
    if length < 1 or fft_size < 1:
        raise InputError(f"length and fft_size must be 1 or more, not {length} and {fft_size}")
    with as_input_error():
        return kernels.cut_spectra(samples, starts, length, fft_size)


@dataclass(frozen=True)
class TwoCopies:
    """The channel from symbols X ``[..., M, N]`` to rows Y ``[..., M + delay, N]``.

    .. math:: Y[m, k] = (early X)[m, k] + (late X)[m - delay, (k - shift) mod N]

    The gains are ``[..., M, N]`` like the symbols, or ``[..., 1, N]`` if they hold still.
    """

    early: Values
    late: Values
    delay: int
    """Whole blocks."""
    shift: int = 0
    """Subcarriers: -1, 0 or 1."""

    def __post_init__(self) -> None:
        if self.delay < 0 or self.shift not in (-1, 0, 1):
            raise InputError(
                f"the delay must be 0 or more and the shift -1, 0 or 1, not {self.delay} and "
                f"{self.shift}"
            )

    def superpose(self, symbols: Values) -> Values:
        """Return Y without noise."""
        *batch, blocks, size = symbols.shape
        rows = np.zeros((*batch, blocks + self.delay, size), np.complex64)
        rows[..., :blocks, :] = self.early * symbols
        rows[..., self.delay :, :] += np.roll(self.late * symbols, self.shift, axis=-1)
        return rows

    def detect(
        self, rows: Values, constellation: Constellation, ring: Ring = "tail-biting"
    ) -> Labels:
        """Return the labels of the X whose Y is nearest to ``rows``.

        A shift with no delay makes a ring of each block. ``open`` ignores the one subcarrier on
        which the ring closes; that is no longer exact, but saves a search for each label.
        """
        blocks = rows.shape[-2] - self.delay
        if blocks < 1 or not {self.early.shape[-2], self.late.shape[-2]} <= {1, blocks}:
            raise InputError("M blocks need M + delay rows, and 1 or M rows of each gain")
        if self.delay >= blocks or self.delay == self.shift == 0:
            return constellation.slice(self._combine(rows)[0])
        with as_input_error():
            if self.delay == 0:
                return self._search_rings(rows, constellation, ring)
            return self._search_chains(rows, constellation)

    def soften(self, rows: Values, decided: Values) -> tuple[Values, NDArray[np.float32]]:
        """Return each symbol's estimate if all other ``decided`` symbols are right, and its energy.

        The energy over the noise of one row is the estimate's SNR, so it weights a decoder's LLRs.
        """
        correction, energy = self._combine(rows - self.superpose(decided))
        return decided + correction, energy

    def _combine(self, rows: Values) -> tuple[Values, NDArray[np.float32]]:
        """Maximum-ratio combining, as if each symbol were alone in its rows."""
        first = rows[..., : rows.shape[-2] - self.delay, :]
        if self.delay == self.shift == 0:
            gain = self.early + self.late
            matched, energy = gain.conj() * first, abs(gain) ** 2
        else:
            second = np.roll(rows[..., self.delay :, :], -self.shift, axis=-1)
            matched = self.early.conj() * first + self.late.conj() * second
            energy = abs(self.early) ** 2 + abs(self.late) ** 2
        estimates: Any = matched * (1 / (energy + _LEAST_ENERGY))
        return estimates, np.broadcast_to(energy, estimates.shape)

    def _search_chains(self, rows: Values, constellation: Constellation) -> Labels:
        early, late, name = self.early, self.late, constellation.name
        if self.shift == 0:
            return kernels.viterbi(rows, early, late, name, self.delay, kernels.Ends.silent)
        # A chain moves on by one subcarrier at each step. Shearing the rows makes it straight.
        blocks = rows.shape[-2] - self.delay
        drift = self.shift * (np.arange(blocks + self.delay) // self.delay)
        shape = (*rows.shape[:-2], blocks, rows.shape[-1])
        early, late = (_shear(np.broadcast_to(g, shape), drift[:blocks]) for g in (early, late))
        rows = _shear(rows, drift)
        labels = kernels.viterbi(rows, early, late, name, self.delay, kernels.Ends.silent)
        return _shear(labels, -drift[:blocks])

    def _search_rings(self, rows: Values, constellation: Constellation, ring: Ring) -> Labels:
        """The trellis runs along the subcarriers, so the blocks take the vector lanes."""
        parts = rows, self.early, self.late
        if self.shift < 0:
            parts = np.roll(rows, 1, axis=-1), self.late, self.early
        rows_t, early, late = (
            np.broadcast_to(part, rows.shape).reshape(-1, rows.shape[-1]).T for part in parts
        )
        labels = kernels.viterbi(rows_t, early, late, constellation.name, 1, _RINGS[ring])
        return np.ascontiguousarray(labels.T).reshape(rows.shape)


def _shear(grid: NDArray[Any], drift: NDArray[np.int_]) -> NDArray[Any]:
    """Return out[..., m, k] = grid[..., m, (k + drift[m]) mod N]."""
    columns = (np.arange(grid.shape[-1]) + drift[:, None]) % grid.shape[-1]
    return grid[..., np.arange(len(drift))[:, None], columns]
