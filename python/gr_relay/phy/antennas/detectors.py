"""Linear detection of up to 8 streams from up to 8 rows, on every subcarrier of a batch.

With R rows (antennas, or antennas of several slots), K streams, N symbols and U subcarriers:

========== =========================================================================
received   ``[..., R, N, U]``
channel    ``[..., R, K, U]``, or ``[..., R, K, S, U]`` if it changes in S equal steps
noise      variance per row, linear; broadcasts to ``[..., R, U]``
covariance ``[..., R, R, U]`` or ``[..., R, R, 1]``, in place of ``noise``
========== =========================================================================

Streams have unit energy. One that cannot be seen comes out as zeros with the weight 0.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import detectors as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error

Method = Literal["zf", "weighted-zf", "mmse"]

_METHODS = {
    "zf": kernels.Detector.zero_forcing,
    "weighted-zf": kernels.Detector.weighted_zero_forcing,
    "mmse": kernels.Detector.mmse,
}


class Detected(NamedTuple):
    values: Values
    """``[..., K, N, U]``: unbiased estimates. FBMC takes their real part next."""
    weights: NDArray[np.float32]
    """``[..., K, S, U]``: their linear SINRs, for soft decisions. S is 1 for a fixed channel."""


def detect(
    received: ArrayLike,
    channel: ArrayLike,
    noise: ArrayLike = 1.0,
    method: Method = "mmse",
    *,
    covariance: ArrayLike | None = None,
) -> Detected:
    """Estimate x from y = H x + noise; see :func:`design` for the methods."""
    channel = np.asarray(channel)
    if channel.ndim == np.ndim(received):
        channel = channel[..., None, :]
    filters, weights = design(channel, noise, method, covariance=covariance)
    return Detected(apply_matrices(filters, received), weights)


def design(
    channel: ArrayLike,
    noise: ArrayLike = 1.0,
    method: Method = "mmse",
    *,
    covariance: ArrayLike | None = None,
) -> tuple[Values, NDArray[np.float32]]:
    r"""Return W ``[..., K, R, S, U]`` and SINRs ``[..., K, S, U]`` for H ``[..., R, K, S, U]``.

    With the noise covariance C, and each row of W then divided by (W H)_kk:

    - zf: :math:`(H^H H)^{-1} H^H`. C only enters the SINR.
    - weighted-zf: :math:`(H^H C^{-1} H)^{-1} H^H C^{-1}`
    - mmse: :math:`H^H (H H^H + C)^{-1}`
    """
    shape = np.shape(channel)
    if len(shape) < 4:
        raise InputError(f"a channel is [..., rows, streams, segments, subcarriers], not {shape}")
    with as_input_error():
        matrix = _diagonal(noise, shape[-4]) if covariance is None else np.asarray(covariance)
        if matrix.ndim > 3:
            matrix = np.broadcast_to(matrix, (*shape[:-4], *matrix.shape[-3:]))
        return kernels.design_detector(channel, matrix, detector_named(method))


def detector_named(method: Method) -> kernels.Detector:
    if method not in _METHODS:
        raise InputError(f"a linear detector is one of {', '.join(_METHODS)}, not {method!r}")
    return _METHODS[method]


def apply_matrices(matrices: ArrayLike, values: ArrayLike) -> Values:
    """Return ``[..., A, N, U]``: matrices ``[..., A, B, S, U]`` times values ``[..., B, N, U]``.

    It serves for channels and precoders too, and takes fixed matrices as ``[..., A, B, U]``.
    """
    matrices = np.asarray(matrices)
    if matrices.ndim == np.ndim(values):
        matrices = matrices[..., None, :]
    with as_input_error():
        return kernels.apply_matrices(matrices, values)


def _diagonal(noise: ArrayLike, rows: int) -> NDArray[np.float32]:
    variances = np.atleast_2d(np.asarray(noise, np.float32))
    if np.any(variances < 0):
        raise InputError("noise is a linear variance, 0 or more; was it given in dB?")
    return variances[..., None, :] * np.eye(rows, dtype=np.float32)[..., None]
