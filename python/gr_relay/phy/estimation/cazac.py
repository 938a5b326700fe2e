"""Channel estimation for users who send cyclic shifts of one CAZAC pilot at once.

After section 3.1 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
There are K users, A antennas, P pilot symbols and M adjacent subcarriers. Leading axes ``...``
are a batch, and powers are linear.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import cazac as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

Powers = NDArray[np.float32]

_METHODS = {
    "ls": kernels.Method.least_squares,
    "ml": kernels.Method.ml,
    "ml-noise": kernels.Method.ml_noise,
}


def zadoff_chu(length: int, root: int = -1) -> Values:
    r"""Return exp(-j pi root m (m + length mod 2) / length). Root and length must be coprime."""
    with as_input_error():
        return kernels.zadoff_chu(max(length, 0), root)


def lte_base_sequence(length: int, group: int = 0, number: int = 0) -> Values:
    """Return base sequence ``number`` (v) of ``group`` (u) of 3GPP TS 36.211, 5.5.1."""
    with as_input_error():
        return kernels.lte_base_sequence(max(length, 0), group, number)


def lte_shifts(cyclic_shifts: Sequence[int]) -> list[float]:
    """Return LTE's cyclic shifts n_cs, which turn by exp(j 2 pi n_cs m / 12), in periods."""
    if not all(shift in range(12) for shift in cyclic_shifts):
        raise InputError(f"LTE's cyclic shifts are 0 to 11, not {list(cyclic_shifts)}")
    return [-shift % 12 / 12 for shift in cyclic_shifts]


class Estimate(NamedTuple):
    channel: Values
    """``[..., E, A, K, M]``: E is 1 for the pilots' average, or P for an estimate from each."""
    noise: Powers
    """``[...]``, per subcarrier and antenna. NaN from a single pilot, except with ml-noise."""


class CazacEstimator:
    r"""User k sends ``pilots[k, m]`` = ``base[m]`` exp(-j 2 pi s_k m).

    ``users`` is K, for s_k = k / K, or the shifts s_k themselves. With q = received conj(base):

    ``ls``
        keeps a window of q's M-point IDFT per user, from ``window_lead`` bins before s_k M.
    ``ml``
        solves :math:`c = (B^H B + r I)^{-1} B^H q` with r = ``regularisation``. B's columns are
        the responses of ``taps`` delays per user, from s_k ``fft_size`` samples on.
    ``ml-noise``
        adds ``noise_taps`` columns between the users, whose power is the noise estimate.
    """

    def __init__(
        self,
        base: ArrayLike,
        users: int | Sequence[float] = 1,
        method: str = "ml",
        *,
        fft_size: int = 128,
        taps: int = 32,
        noise_taps: int = 5,
        regularisation: float = 1.0,
        window_lead: int = 3,
    ) -> None:
        shifts = [k / users for k in range(users)] if isinstance(users, int) else list(users)
        sizes = max(fft_size, 0), max(taps, 0), max(noise_taps, 0)  # the kernel refuses 0
        with as_input_error():
            chosen = _METHODS[choose(method, _METHODS, "estimator")]
            self.config = kernels.Config(
                np.ravel(base).tolist(), shifts, chosen, *sizes, regularisation, window_lead
            )
            self._kernel = kernels.CazacEstimator(self.config)
        self.pilots: Values = self._kernel.pilots().reshape(len(shifts), -1)

    def response(self, received: ArrayLike) -> Values:
        """Return the users' responses ``[..., K, M]`` from the mean of pilots ``[..., P, M]``."""
        with as_input_error():
            return self._kernel.response(received)

    def estimate(self, received: Values, average: bool = True) -> Estimate:
        """Estimate channels and noise from pilots ``[..., A, P, M]``."""
        groups = received[..., None, :, :, :] if average else self._one_by_one(received)
        return Estimate(self.response(groups), self._kernel.noise(received).mean(axis=-1))

    def remove_turn(self, received: Values, times: ArrayLike) -> tuple[Values, Powers]:
        """Undo each user's carrier offset in the pilots ``[F, A, P, M]`` of F subframes.

        Return the pilots as they would be at time 0, and each user's turn ``[K]`` in radians per
        unit of ``times`` (``[P]``, P > 1). It must stay under pi from the first to the second.
        """
        with as_input_error():
            return self._kernel.remove_turn(received, times)

    @cached_property
    def weights(self) -> Values:
        """W ``[K, M, M]``: user k's response is W_k times the mean received pilot."""
        probes = np.eye(self.pilots.shape[1])[:, None, :]
        return self.response(probes).transpose(1, 2, 0)

    @cached_property
    def noise_gain(self) -> Powers:
        """``[K]``: the mean squared error that unit noise on one pilot symbol causes."""
        return np.asarray(self._kernel.noise_gain(), np.float32)

    def mean_squared_error(self, paths: ArrayLike, powers: ArrayLike, noise: float) -> Powers:
        r"""Return each user's expected error per subcarrier, ``[K]``, in closed form.

        .. math:: (\sum_{j,l} p_j \|W_k (x_j f_l) - \delta_{jk} f_l\|^2 + N \|W_k\|^2) / M

        ``paths`` ``[L, M]`` are the responses f_l of independently fading paths at their RMS
        amplitudes, ``powers`` ``[K]`` the users' p_j, x_j their pilots, and ``noise`` is N on the
        mean of the pilot symbols.
        """
        responses = np.asarray(paths)
        errors = self.response((self.pilots[:, None] * responses)[..., None, :])  # [j, L, k, M]
        errors -= np.eye(len(self.pilots))[:, None, :, None] * responses[:, None]
        bias = np.asarray(powers) @ np.sum(abs(errors) ** 2, axis=1).mean(axis=-1)
        return np.asarray(bias + noise * self.noise_gain)

    @staticmethod
    def _one_by_one(received: Values) -> Values:
        return np.swapaxes(received, -3, -2)[..., None, :]
