"""From a cycle's bursts at the base station to the equations that the group decoder takes.

M is the number of positions in a set of subcarriers, and S that of cycles with one channel.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.coop_ofdma.cycle import USERS, Burst


@dataclass(frozen=True)
class Observation:
    """One burst: ``values`` = ``own`` (x + w) + ``forwarded`` (x' + w') + n.

    x is the sender's block, and w the noise that it heard and sent along. x' and w' are those of
    the burst that it forwards. So w reaches the base station twice, if it is forwarded in turn.
    """

    values: Values
    """``[..., S, M]``."""
    own: Values
    forwarded: Values
    """Both ``[..., M]``."""
    noise: Any
    """The linear variance of n, which broadcasts to ``[..., M]``."""
    carried_noise: Any = 0.0
    """That of w."""

    @property
    def variance(self) -> Any:
        """Of n and w together."""
        return self.noise + self.carried_noise * abs(self.own) ** 2


class Equations(NamedTuple):
    """Whitened. The first axis counts separate searches: one for both users, or one for each."""

    values: Values
    """``[searches, ..., S, R, M]``."""
    channel: Values
    """``[searches, ..., R, users, 2, M]``."""


def whitened(observations: Mapping[Burst, Observation]) -> Equations:
    """Return the equations of a cycle's bursts, which are given in order."""
    joint = any(burst.source and burst.block is not None for burst in observations)
    searches = [list(observations)]
    if not joint:
        searches = [[each for each in observations if _owner(each) == user] for user in USERS]
    *batch, cycles, width = next(iter(observations.values())).values.shape
    rows, users = max(map(len, searches)), len(USERS) // len(searches)
    values = np.zeros((len(searches), *batch, cycles, rows, width), np.complex64)
    channel = np.zeros((len(searches), *batch, rows, users, 2, width), np.complex64)
    for search, bursts in enumerate(searches):
        for row, burst in enumerate(bursts):
            heard, gains = _whiten(burst, observations)
            values[search, ..., row, :] = heard
            for (user, block), gain in gains.items():
                channel[search, ..., row, user % users, block, :] = gain
    return Equations(values, channel)


def by_user(decoded: NDArray[Any]) -> NDArray[Any]:
    """Turn the decoder's ``[searches, ..., users, bits]`` into ``[2, ..., bits]``."""
    return np.moveaxis(decoded, -2, 0).reshape(len(USERS), *decoded.shape[1:-2], -1)


def _owner(burst: Burst) -> int:
    return burst.partner if burst.block is None else burst.sender


def _whiten(
    burst: Burst, observations: Mapping[Burst, Observation]
) -> tuple[Values, dict[tuple[int, int], Values]]:
    """Return a burst's values, and the gain of each (user, block) in them, at unit noise."""
    this, source = observations[burst], burst.source
    values, own, forwarded, variance = this.values, this.own, this.forwarded, this.variance
    if source is not None and source.source is not None:
        # The earlier burst tells something of w'. What is left without that is independent of it.
        earlier = observations[source]
        share = earlier.carried_noise * forwarded / earlier.variance
        predictor = share * earlier.own.conj()
        variance = variance + (share * forwarded.conj()).real * earlier.noise
        values = values - predictor[..., None, :] * earlier.values
        own, forwarded = own - predictor * earlier.forwarded, forwarded - predictor * earlier.own
    scale = np.broadcast_to(variance**-0.5, own.shape).astype(np.float32)
    gains = {}
    if burst.block is not None:
        gains[burst.sender, burst.block] = scale * own
    if source is not None and source.block is not None:
        gains[source.sender, source.block] = scale * forwarded
    return values * scale[..., None, :], gains
