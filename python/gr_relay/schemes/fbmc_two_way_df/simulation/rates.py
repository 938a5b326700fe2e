r"""The achievable rates of the two phases, and the powers that make them highest.

With c(S, I) = sum_m log2(1 + S(m) / (1 + I(m))) and mu the time share of multiple access:

.. math:: R_{12} \le \mu c(S_1, I_1), \quad R_{21} \le \mu c(S_2, I_2), \quad
          R_{12} + R_{21} \le \mu c(S_1 + S_2, I_1 + I_2)

In the broadcast, each rate is at most (1 - mu) c(S, I) at the terminal that receives it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_relay.bindings import multitap as kernels
from gr_relay.phy.waveforms.multitap import Reals
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.theory import bound_weights
from gr_relay.support.errors import as_input_error

LEAST_GAIN = 0.001
"""bit/s/Hz. A round of the allocation that adds less is the last."""
MAX_ROUNDS = 30


class Links(NamedTuple):
    """Both terminals' links, in units of the noise, when every subcarrier has its mean power."""

    gain: Reals
    """``[2, U]``."""
    leakage: Reals
    """``[2, U, 3]``: the interference from subcarriers m - 1, m and m + 1."""


class Allocation(NamedTuple):
    powers: Reals
    """``[senders, U]``, over the mean power."""
    rounds: int


@dataclass(frozen=True)
class Phase:
    """Bounds on R12 + R21 in bit/s/Hz, each a weight times c(S, I)."""

    weights: Reals
    """``[bounds]``."""
    gain: Reals
    """``[bounds, senders, U]``."""
    leakage: Reals
    """``[bounds, senders, U, 3]``."""

    def rate(self, powers: ArrayLike = 1.0) -> float:
        """Return the lowest bound for powers ``[senders, U]`` over the mean power."""
        with as_input_error():
            each = np.broadcast_to(powers, self.gain.shape[1:])
            return kernels.bounded_rate(self.weights, self.gain, self.leakage, each)

    def allocate(self, least_gain: float = LEAST_GAIN, max_rounds: int = MAX_ROUNDS) -> Allocation:
        """Find the best powers by POTDC, from equal ones."""
        with as_input_error():
            bounds = self.weights, self.gain, self.leakage
            return Allocation(*kernels.allocate_power(*bounds, least_gain, max_rounds))


def multiple_access(settings: TwoWayDfSettings, links: Links) -> Phase:
    counted = np.array([[1, 0], [0, 1], [1, 1]])[..., None]
    weights = bound_weights(settings)[0] / settings.used
    return Phase(weights, counted * links.gain, counted[..., None] * links.leakage)


def broadcast(settings: TwoWayDfSettings, links: Links) -> Phase:
    weights = bound_weights(settings)[1] / settings.used
    return Phase(weights, links.gain[:, None], links.leakage[:, None])


def common_rate(phases: list[Phase], power: str) -> float:
    """Return the rate of the slowest phase, under that value of the setting ``power``."""
    if power != "potdc":
        return min(phase.rate(_fixed_powers(phase, power)) for phase in phases)
    rate = np.inf
    for equal, phase in sorted(((p.rate(), p) for p in phases), key=lambda pair: pair[0]):
        if equal < rate:  # else no allocation can make this phase the slowest
            rate = min(rate, phase.rate(phase.allocate().powers))
    return float(rate)


def _fixed_powers(phase: Phase, power: str) -> ArrayLike:
    snrs = phase.gain[-1]
    return kernels.successive_powers(snrs) if power == "sic" and len(snrs) == 2 else 1.0
