"""A burst on radios.

A radio cannot listen on one half of the band while it sends on the other, so the users take
turns. So as not to waste half of the band, each row of a burst serves two cycles: one as in the
paper, and one with the two sets of subcarriers swapped. Processing is done on *positions*: the
first cycle's N/2 and then the second's, wherever a burst has them on the air.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.slots.shared_slot import Reception, SharedSlot
from gr_relay.phy.waveforms.waveform import Ofdm, Values
from gr_relay.schemes.coop_ofdma.cycle import USERS, Burst
from gr_relay.schemes.coop_ofdma.settings import CoopOfdmaSettings
from gr_relay.support.levels import decibels

NOTHING = np.empty(0, np.complex64)
STRETCH = 4
"""Rows over which the decoder takes the tracked channel as constant."""
SOUNDING_PORT = 2
"""Trains a burst's path at unit power and weight, for the allocation. Ports 0 and 1 are the
users: each one's training and pilots go wherever its data goes."""


class Layout:
    def __init__(self, settings: CoopOfdmaSettings, frame: FrameSettings) -> None:
        self.settings, self.width = settings, settings.width
        self.bursts = {burst.name: burst for burst in settings.bursts}
        self.codec = PacketCodec(frame.bytes, settings.modulation, frame.code)
        self.prefix = settings.subcarriers // 4
        self.frames = FrameFormat("ofdm", settings.subcarriers, self.width, self.prefix)
        self.data_rows = STRETCH * -(-self.codec.n_symbols // (2 * STRETCH * self.width))
        self.slot, self._split_slot = (
            SharedSlot(
                Ofdm(settings.subcarriers, self.width, self.prefix),
                len(USERS),
                self.data_rows * self.width,
                sounded=int(settings.allocates),
                pieces=pieces,
            )
            for pieces in (1, 2)
        )
        self.signs = np.tile(self.slot.signs, 2)
        """``[users, symbols]``: they keep one user's packet from passing for the other's."""
        silence = np.zeros(self.slot.n_symbols)
        known = [self.slot.grid(user, silence) for user in USERS]
        known += [self.slot.grid(SOUNDING_PORT)] if settings.allocates else []
        # Without their own phases, training and pilots can change sets as data does.
        self._phases = np.exp(1j * np.angle(sum(known) + 0j)).astype(np.complex64)
        self.known: list[Values] = [grid * self._phases.conj() for grid in known]
        """Each port's grid ``[rows, N]`` without data, the same on either set."""

    def grid(self, user: int, blocks: Values, block: int) -> Values:
        """Return the grid of one of a user's blocks ``[cycles, 2, N/2]``, by position."""
        grid = self.known[user].copy()
        both = blocks.reshape(2, self.data_rows, 2, -1)[:, :, block]
        grid[self.slot.data_rows] = np.concatenate(both, -1)
        return grid

    def cycles(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Turn data rows ``[rows, N]`` into ``[stretches, STRETCH, N/2]``, in the cycles' order."""
        return np.concatenate(np.split(rows, 2, -1)).reshape(-1, STRETCH, self.width // 2)

    def positions(self, values: Values, burst: Burst) -> Values:
        """Reorder ``[..., N]`` from a burst's subcarriers to positions, or back."""
        return np.roll(values, burst.subcarrier_set * self.width // 2, -1)

    def modulate(self, grid: Values, burst: Burst) -> Values:
        return self.slot.modulate(self.positions(grid, burst) * self._phases)

    def receive(self, window: Pdu, burst: Burst) -> Reception:
        # What has changed sets on its way has a channel that jumps in the middle of the band.
        moved = burst.source is not None and burst.source.subcarrier_set != burst.subcarrier_set
        return (self._split_slot if moved else self.slot).receive(window.data, window.meta["lead"])

    def heard_grid(self, heard: Reception, burst: Burst) -> Values:
        """Undo :meth:`modulate`, but for channel and noise."""
        return self.positions(heard.grid[0] * self._phases.conj(), burst)


def hop_figures(heard: Reception) -> dict[str, Any]:
    """Return the metadata for a hop's statistics."""
    if not heard.present.any():
        return {"stage": "detection"}
    snr = heard.sounding.snr[: len(USERS)].sum()
    return {"stage": "ok", "snr_db": decibels(snr)}
