"""The slot of a burst on radios, and the base station's choice of alpha and beta.

``kernels/cooperative_slot.h`` says how a burst fills its slot.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gr_relay.bindings.groups import WeightRule
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.relaying.cooperation import USERS, Burst
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Ofdm
from gr_relay.schemes.coop_ofdma.settings import CoopOfdmaSettings

_STRETCH = 4
"""Rows over which the decoder takes the tracked channel as constant."""


def slot_of(burst: Burst, settings: CoopOfdmaSettings, codec: PacketCodec) -> SharedSlot:
    """Return a slot with a port for each user, and one more to sound paths for an allocation."""
    rows = _STRETCH * -(-codec.n_symbols // (2 * _STRETCH * settings.width))
    # What has changed sets on its way has a channel that jumps in the middle of the band.
    moved = burst.source is not None and burst.source.subcarrier_set != burst.subcarrier_set
    return SharedSlot(
        Ofdm(settings.subcarriers, settings.width, settings.subcarriers // 4),
        len(USERS),
        rows * settings.width,
        sounded=int(settings.allocates),
        pieces=2 if moved else 1,
    )


def allocate(
    settings: CoopOfdmaSettings, energies: NDArray[np.float64], noise: float, snr_db: float
) -> NDArray[np.float64]:
    """Return alpha and beta ``[..., 2]``; the fixed ones where no pair keeps the floor eta.

    ``energies`` are the cycle's ``group_energies``, and ``noise`` is linear.
    """
    rule = WeightRule(settings.allocation, settings.group_size, settings.floor, settings.weights)
    return rule.choose(energies, noise, snr_db)
