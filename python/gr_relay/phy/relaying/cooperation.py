"""The cycle in which two users forward each other's signal: its bursts, power and equations.

``kernels/cooperation_cycle.h`` has the formulas. M is the number of positions in a set of
subcarriers, and S that of cycles with one channel. Powers are linear.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import groups as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import as_input_error

Variant = Literal["none", "half", "full"]
STRONG, WEAK = USERS = (0, 1)


@dataclass(frozen=True)
class Burst:
    """What one user sends on one set of subcarriers in one slot."""

    name: str
    """The slot's number, and a or b."""
    sender: int
    subcarrier_set: int
    block: int | None
    """Which of its own two blocks it holds."""
    source: Burst | None
    """The partner's burst that it forwards. Each value keeps its position within the set."""
    weight: int
    """Which of alpha and beta multiplies that."""

    @property
    def partner(self) -> int:
        return 1 - self.sender


class Observation(NamedTuple):
    """One burst: ``values`` = ``own`` (x + w) + ``forwarded`` (x' + w') + n.

    x is the sender's block, and w the noise that it heard and sent along. x' and w' are those of
    the burst that it forwards.
    """

    values: Values
    """``[..., S, M]``."""
    own: Values
    forwarded: Values
    """Both ``[..., M]``."""
    noise: Any
    """The variance of n: one, ``[..., 1]`` or ``[..., M]``."""
    carried_noise: Any = 0.0
    """That of w."""


class CooperationCycle:
    """``variant`` says who forwards. With ``exchange`` the users swap sets in slot 2."""

    def __init__(self, variant: Variant, exchange: bool) -> None:
        with as_input_error():
            self._kernel = kernels.CooperationCycle(variant, exchange)
        self.bursts: tuple[Burst, ...] = ()
        """In order."""
        for index, (sender, place, block, source, weight) in enumerate(self._kernel.bursts()):
            name = f"{index // 2 + 1}{'ab'[index % 2]}"
            forwarded: Burst | None = None if source is None else self.bursts[source]
            self.bursts += (Burst(name, sender, place, block, forwarded, weight),)

    def symbol_power(self, weights: ArrayLike, inter_noise: float) -> NDArray[np.float64]:
        """Return the power ``[...]`` at which a cycle costs the energy of one without cooperation.

        ``weights`` ``[..., 2]`` are alpha and beta, and ``inter_noise`` is the noise at a user.
        """
        with as_input_error():
            return self._kernel.symbol_power(weights, inter_noise)

    def whitened(self, observations: Mapping[Burst, Observation]) -> tuple[Values, Values]:
        """Return the group decoder's equations, for one search of both users or one of each.

        They are values ``[searches, ..., S, R, M]`` in unit noise, and their channel
        ``[searches, ..., R, users, 2, M]``.
        """
        with as_input_error():
            return self._kernel.whiten([observations[burst] for burst in self.bursts])

    def group_energies(
        self, direct: Mapping[Burst, Values], cascades: Mapping[Burst, Values], group_size: int
    ) -> NDArray[np.float64]:
        """Return D1, R1, D2, R2 ``[..., groups, 4]``: each user's direct and relayed energy.

        The gains ``[..., M]`` of each burst, and of what it forwards, are at unit power and weight.
        """
        links = [direct[burst] for burst in self.bursts]
        paths = [cascades.get(burst, ()) for burst in self.bursts]
        with as_input_error():
            return self._kernel.group_energies(links, paths, group_size)


def superimpose(own: Values, heard: Values, weight: Any, loop: Values | None = None) -> Values:
    """Return a user's own values plus the ones that it heard, with one weight or one for each row.

    In slot 3 those hold the user's own again, multiplied by ``loop``, and that echo is removed.
    """
    with as_input_error():
        return kernels.superimpose(own, heard, weight, () if loop is None else loop)


def by_user(decoded: NDArray[Any]) -> NDArray[Any]:
    """View the group decoder's ``[searches, ..., users, bits]`` as ``[2, ..., bits]``."""
    return np.moveaxis(decoded, -2, 0).reshape(len(USERS), *decoded.shape[1:-2], -1)
