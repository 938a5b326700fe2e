"""Receiving OFDM blocks that arrive twice, further apart than any prefix could cover."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import delay_diversity as kernels
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.support.errors import InputError, as_input_error

Values = NDArray[np.complex64]
Labels = NDArray[np.uint8]
Ring = Literal["tail-biting", "open"]

_RINGS = {"tail-biting": kernels.Ends.tail_biting, "open": kernels.Ends.open}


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
        with as_input_error():
            return kernels.detect(*self._arguments(rows), constellation.name, _RINGS[ring])

    def soften(self, rows: Values, decided: Values) -> tuple[Values, NDArray[np.float32]]:
        """Return each symbol's estimate if all other ``decided`` symbols are right, and its energy.

        The energy over the noise of one row is the estimate's SNR, so it weights a decoder's LLRs.
        """
        with as_input_error():
            return kernels.soften(*self._arguments(rows), decided)

    def _arguments(self, rows: Values) -> tuple[Values, Values, Values, int, int]:
        if not {self.early.shape[-1], self.late.shape[-1]} <= {1, rows.shape[-1]}:
            raise InputError("the gains need one column for each subcarrier")
        batch = np.broadcast_shapes(*(part.shape[:-2] for part in (rows, self.early, self.late)))
        rows, early, late = (
            np.broadcast_to(part, (*batch, part.shape[-2], rows.shape[-1]))
            for part in (rows, self.early, self.late)
        )
        return rows, early, late, self.delay, self.shift
