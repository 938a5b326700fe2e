"""Self-interference cancellation: removing a known burst from what was heard, in any waveform."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import echo as kernels
from gr_relay.support.errors import InputError, as_input_error

Samples = NDArray[np.complex64]


@dataclass(frozen=True)
class Echo:
    r"""How a burst x of N samples came back, with the delay d, the offset f and the taps h:

    .. math:: e^{j 2 \pi f (n - d - N/2)} \sum_l h[l] x[n - d - l]
    """

    rest: Samples
    """What was heard, less the echo."""
    delay: int
    """Of the first tap, in samples after the first that was heard."""
    arrival: int
    """The delay of the strongest path."""
    offset: float
    """Cycles per sample."""
    taps: Samples
    """In the middle of the burst."""
    power: float
    """Of the echo, per sample; linear."""
    residual: float
    """The power of the rest, over the same samples."""


class EchoCanceller:
    """Finds an echo's delay, carrier offset and channel from the whole burst, and subtracts it.

    3/8 of the ``taps`` lie before the strongest path; a path between two samples needs about six
    on each side. ``max_offset`` is in cycles per sample, at most 0.01. The fit follows slow fading,
    clock offset and phase noise. It takes about ``taps`` / N of the other signals' power with it,
    and all of a signal that resembles the burst: scramble each sender's data differently.
    Threads may share an object.
    """

    def __init__(self, taps: int = 32, max_offset: float = 2.5e-4) -> None:
        with as_input_error():
            self._kernel = kernels.EchoCanceller(_checked(taps), max_offset)

    def cancel(self, heard: ArrayLike, sent: ArrayLike) -> Echo:
        """Remove ``sent`` ``[N]`` from ``heard`` ``[T]``, wherever it lies. NaN counts as 0."""
        with as_input_error():
            return Echo(**self._kernel.cancel(heard, sent))


def fit_taps(heard: ArrayLike, sent: ArrayLike, taps: int, delay: int = 0) -> Samples:
    r"""Return the least-squares channel ``[..., taps]`` at a known delay and carrier.

    .. math:: \arg\min_h \sum_n |y[n] - \sum_l h[l] x[n - d - l]|^2

    y is ``heard`` ``[..., T]``, and x is ``sent``, ``[N]`` or ``[..., N]``.
    """
    with as_input_error():
        return kernels.fit_taps(heard, sent, _checked(taps), delay)


def _checked(taps: int) -> int:
    if not 1 <= taps <= kernels.max_taps:
        raise InputError(f"an echo has 1 to {kernels.max_taps} taps, not {taps}")
    return taps
