"""A cycle: who sends what on which subcarriers, and at what power."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.waveforms.waveform import Values

Variant = Literal["none", "half", "full"]
STRONG, WEAK = USERS = (0, 1)
_ALPHA, _BETA = 0, 1


@dataclass(frozen=True)
class Burst:
    """What one user sends on one set of subcarriers in one slot."""

    name: str
    """The slot's number, and a or b."""
    sender: int
    subcarrier_set: int
    block: int | None
    """Which of its own two blocks it holds."""
    source: Burst | None = None
    """The partner's burst that it forwards. Each value keeps its position within the set."""
    weight: int = _ALPHA
    """Which of alpha and beta multiplies that."""

    @property
    def partner(self) -> int:
        return 1 - self.sender


def bursts_of(variant: Variant, exchange: bool) -> tuple[Burst, ...]:
    """Return a cycle's bursts, in order."""
    first = [Burst(f"1{'ab'[user]}", user, user, 0) for user in USERS]
    sources = first[::-1] if variant == "full" else [None, None]
    second = [
        Burst(f"2{'ab'[user]}", user, user ^ exchange, 1, sources[user], user) for user in USERS
    ]
    third = []
    if variant == "full":
        third = [Burst(f"3{'ab'[user]}", user, user, 0, second[1 - user], user) for user in USERS]
    elif variant == "half":
        third = [
            Burst("3a", STRONG, 0, None, first[WEAK], _ALPHA),
            Burst("3b", STRONG, 1, None, second[WEAK], _BETA),
        ]
    return (*first, *second, *third)


def symbol_power(variant: Variant, weights: NDArray[Any], inter_noise: float) -> NDArray[Any]:
    r"""Return the power p ``[...]`` at which a cycle costs the energy of one without cooperation.

    With a and b the squares of ``weights`` ``[..., 2]``, and v the linear noise at a user:

    .. math:: p_{full} = \frac{2 - v (a + b + ab)}{3 + a + b}, \quad
              p_{half} = \frac{4 - v (a + b)}{4 + a + b}
    """
    a, b = np.moveaxis(weights**2, -1, 0)
    if variant == "full":
        return np.asarray((2 - inter_noise * (a + b + a * b)) / (3 + a + b))
    if variant == "half":
        return np.asarray((4 - inter_noise * (a + b)) / (4 + a + b))
    return np.ones_like(a)


def superimpose(own: Values, heard: Values, weight: Any, loop: Values | None = None) -> Values:
    """Return a user's own values plus the weighted ones that it heard (equations 7 to 9).

    In slot 3 those hold the user's own again, multiplied by ``loop``, and that echo is removed.
    """
    fresh = heard if loop is None else heard - loop * own
    return np.asarray(own + weight * fresh, np.complex64)
