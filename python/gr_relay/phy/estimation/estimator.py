"""Channel estimation from training symbols, for schemes with frame layouts of their own."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import frames as kernels
from gr_relay.phy.waveforms.subcarriers import Used, indices_of
from gr_relay.support.errors import as_input_error


class ChannelEstimator:
    """Smooths a measured response by a least-squares fit of the fewest paths that explain it.

    ``measured`` ``[..., K]`` is received over sent on the K ``trained`` subcarriers, and
    ``noise`` the variance of each such value, broadcast over ``...``. Delays are in samples
    against the demodulator's timing, and need not be whole. The strongest path is looked for
    within ``reach`` of it, and the others from ``before`` to ``after`` around that. With every
    n-th subcarrier trained, ``2 * reach`` and ``before + after`` must stay below ``fft_size / n``.
    Threads may share an object.
    """

    def __init__(
        self,
        fft_size: int,
        trained: Used,
        *,
        before: float | None = None,
        after: float | None = None,
        reach: float | None = None,
    ) -> None:
        self.fft_size = fft_size
        self._trained = self._signed(indices_of(fft_size, trained))
        spacing = max(1, int(np.gcd.reduce(np.diff(self._trained))))
        unambiguous = fft_size / spacing
        after = min(fft_size / 4, 0.5 * unambiguous) if after is None else after
        before = 0.625 * after if before is None else before
        self._reach = 0.49 * unambiguous if reach is None else reach
        with as_input_error():
            self._kernel = kernels.ChannelEstimator(self._trained, fft_size, before, after)

    def moments(
        self, measured: ArrayLike, noise: ArrayLike, orders: int, wanted: Used = None
    ) -> NDArray[np.complex64]:
        r"""Return G ``[..., orders, U]`` on the ``wanted`` subcarriers, by default the trained.

        .. math:: G_r(m) = \sum_p a_p d_p^r e^{-j 2 \pi m d_p / M} / r!

        a and d are the paths' gains and delays. The multi-stage FBMC equaliser runs from G.
        """
        tones = self._trained if wanted is None else self._signed(indices_of(self.fft_size, wanted))
        with as_input_error():
            each = np.broadcast_to(noise, np.shape(measured)[:-1])
            return self._kernel.moments(measured, each, tones, orders, 0, self._reach)

    def response(
        self, measured: ArrayLike, noise: ArrayLike, wanted: Used = None
    ) -> NDArray[np.complex64]:
        """Return the smoothed response G_0 ``[..., U]``."""
        return self.moments(measured, noise, 1, wanted)[..., 0, :]

    def paths(self, measured: ArrayLike, noise: float) -> list[tuple[float, complex]]:
        """Return the delay and gain of each path of one response ``[K]``, the strongest first."""
        with as_input_error():
            return self._kernel.paths(measured, noise, self._reach)

    def _signed(self, indices: Iterable[int]) -> list[int]:
        half = self.fft_size // 2
        return [(index + half) % self.fft_size - half for index in indices]
