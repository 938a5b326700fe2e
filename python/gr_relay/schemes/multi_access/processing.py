"""The slots' layouts, and the relay on arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings.compute_forward import MultiAccessRelay
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings


def data_slot(settings: MultiAccessSettings, n_symbols: int, relayed: bool) -> SharedSlot:
    """Ports 0 and 1 are the sources as they are precoded. Those that align also sound 2 and 3.

    The relay trains ports 0 and 1 with each source's share of what it sends. So the destination
    measures its matrix column by column, and need not be told what the relay did.
    """
    jumps = relayed and settings.variant == "integer"  # from one subcarrier to the next
    sounded = SOURCES * settings.aligns
    return SharedSlot(
        settings.make_waveform(), SOURCES, n_symbols, sounded=sounded, smooth=not jumps
    )


class Forwarded(NamedTuple):
    symbols: Values
    """``[T, antennas, S, U]``, where the relay decodes or computes."""
    weights: Values
    """``[T, antennas, 2, U]``: each source's share of what is sent."""
    gain: NDArray[np.float32]
    """``[T]``: the amplitude for the first antenna's samples where it amplifies, and else 0."""


class Relay:
    """The blocks Multi-Access Relay and Compute and Forward, for T trials of uncoded frames."""

    def __init__(self, settings: MultiAccessSettings, n_bytes: int) -> None:
        shape = settings.modulation, settings.active_subcarriers, settings.waveform == "fbmc"
        choices = settings.relay, settings.variant, settings.equalizer
        antennas = settings.relay_tx_antennas, settings.destination_antennas
        self._kernel = MultiAccessRelay(n_bytes, *shape, *choices, *antennas)

    def forward(
        self, rows: ArrayLike, response: Values, power: ArrayLike, noise: float
    ) -> Forwarded:
        """Take rows ``[T, A, N, U]``, which af does without, and their channel ``[T, A, 2, U]``.

        ``power`` ``[T]`` is that of both sources at the first antenna.
        """
        return Forwarded(*self._kernel.forward(rows, response, power, noise))
