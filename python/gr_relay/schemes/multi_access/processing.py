"""The steps that the simulator and the radios share. Leading axes are a batch."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.antennas.detectors import Detected, Method, detect
from gr_relay.phy.relaying.compute_forward import ComputeForward
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.multi_access.settings import SOURCES

_TINY = np.float32(1e-30)
_MARGIN_WITH_ENOUGH_ANTENNAS = 10
"""A destination that could part the sources alone can weigh down a noisy relay, but is misled by a
wrong sum. There the relay computes only if that is this many times cleaner."""


class Equations(NamedTuple):
    """What the A antennas of the destination heard in one slot."""

    values: Values
    """``[..., A, N, U]``."""
    channel: Values
    """``[..., A, 2, S, U]``, from each source's symbols on."""
    covariance: NDArray[Any]
    """``[..., A, A, U]`` or ``[..., A, A, 1]``, of the noise."""


def phase_of(values: Values) -> Values:
    """Return values over their sizes, and 1 for 0."""
    nudged = values + _TINY
    return np.asarray(nudged * (1 / abs(nudged)), np.complex64)


def aligning_precoder(response: Values) -> Values:
    """Return conj(H) / |H|, with which a source reaches the relay with a real, positive gain."""
    return phase_of(response).conj()


def decoded_weights(tx_antennas: int) -> NDArray[np.float32]:
    """Return how a relay spreads decoded sources over its antennas, ``[antennas, 2]``."""
    spread = np.eye(SOURCES) if tx_antennas == SOURCES else np.ones((1, SOURCES))
    return (spread / np.sqrt(SOURCES)).astype(np.float32)


def computing_beats_amplifying(
    processor: ComputeForward,
    gains: NDArray[np.float32],
    noise: float,
    destination_antennas: int,
    leakage: float = 0.0,
) -> NDArray[np.bool_]:
    """Compare the mean squared errors with which the two would forward the sum.

    ``gains`` are ``[..., 2, U]``. ``leakage`` is the power that misalignment adds to the noise of
    a relay that computes; one that amplifies does not suffer it.
    """
    power = (gains**2).sum(-2).mean(-1) + leakage
    margin = 1 if destination_antennas < SOURCES else _MARGIN_WITH_ENOUGH_ANTENNAS
    return np.asarray(margin * processor.distortion(gains, noise + leakage) * power <= noise)


def solve(slots: Sequence[Equations], method: Method) -> Detected:
    """Stack the slots' rows, whose noises are independent, and detect both sources."""
    values = np.concatenate([slot.values for slot in slots], -3)
    channel = np.concatenate([slot.channel for slot in slots], -4)
    *batch, _, _, width = np.broadcast_shapes(*(slot.covariance.shape for slot in slots))
    rows = values.shape[-3]
    covariance = np.zeros((*batch, rows, rows, width), np.complex64)
    antennas = rows // len(slots)
    for index, slot in enumerate(slots):
        own = slice(index * antennas, (index + 1) * antennas)
        covariance[..., own, own, :] = slot.covariance
    return detect(values, channel, method=method, covariance=covariance)
