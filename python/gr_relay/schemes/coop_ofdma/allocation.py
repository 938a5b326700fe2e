"""The base station's choice of alpha and beta in full cooperation (section 3.5 of the paper)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from gr_relay.bindings import groups as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.coop_ofdma.cycle import USERS, Burst
from gr_relay.schemes.coop_ofdma.settings import CoopOfdmaSettings

_RULES = {"search": kernels.search_shares, "vertex": kernels.vertex_shares}


def group_energies(
    direct: Mapping[Burst, Values], cascades: Mapping[Burst, Values], group_size: int
) -> NDArray[np.float64]:
    """Return D1, R1, D2, R2 ``[..., groups, 4]``: each user's direct and relayed energy.

    The gains ``[..., M]`` of each burst, and of what it forwards, are at unit power and weight.
    """
    energies = []
    for user in USERS:
        energies.append(sum(abs(h) ** 2 for burst, h in direct.items() if burst.sender == user))
        energies.append(sum(abs(h) ** 2 for burst, h in cascades.items() if burst.partner == user))
    stacked = np.stack(energies, -1).astype(np.float64)
    return np.asarray(stacked.reshape(*stacked.shape[:-2], group_size // 2, -1, 4).sum(-3))


def allocate(
    settings: CoopOfdmaSettings, energies: NDArray[np.float64], noise: float, snr_db: float
) -> NDArray[np.float64]:
    r"""Return alpha and beta ``[..., 2]``; the fixed ones where no pair keeps the floor eta.

    With a and b their squares and N0 the linear ``noise``, each group has

    .. math:: s_1 = \frac{D_1 + b R_1}{D_2 + a R_2 + c}, \quad
              s_2 = \frac{D_2 + a R_2}{D_1 + b R_1 + c}, \quad c = 1.5 J N_0 (3 + a + b)

    The least s2 is maximised, with every s1 at least eta and b at most a.
    """
    eta = np.interp(snr_db, (10, 20), (0.1, 0.2)) if settings.eta == "auto" else settings.eta
    shares = _RULES[settings.allocation](energies, 1.5 * settings.group_size * noise, float(eta))
    return np.where(np.isnan(shares), settings.weights, np.sqrt(shares.clip(0, 1)))
