"""What a user does to its own packet and to its partner's bursts, as functions of PDUs."""

from __future__ import annotations

import numpy as np

from gr_relay.phy.framing.frames import af_gain
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.coop_ofdma.cycle import superimpose, symbol_power
from gr_relay.schemes.coop_ofdma.layout import NOTHING, SOUNDING_PORT, Layout, hop_figures


class UserStages:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout

    def overhear(self, pdu: Pdu) -> Pdu:
        """Answer a window with its grid, scaled so that the partner's part has unit power.

        The user's own pilots come back in slot 2. ``loop`` is then their gain in every cell.
        """
        layout, burst = self._layout, self._layout.bursts[pdu.meta["slot"]]
        heard, slot = layout.receive(pdu, burst), layout.slot
        meta = hop_figures(heard)
        if not heard.present[burst.sender]:
            return pdu.replace(NOTHING, **meta)
        power = (abs(heard.response[0, burst.sender]) ** 2).mean()
        gain = np.float32(af_gain(power, heard.sounding.noise[0]))
        if burst.source is not None and heard.present[burst.partner]:
            echo = gain * layout.positions(heard.response[0, burst.partner], burst)
            knots = np.insert(slot.data_rows, 0, slot.training.rows - 1)
            tracked = np.insert(heard.gains[0, burst.partner], 0, 1)
            drift = np.interp(np.arange(slot.rows), knots, tracked).astype(np.complex64)
            meta |= {"loop": np.outer(drift, echo), "echo_power": float((abs(echo) ** 2).mean())}
        return pdu.replace(gain * layout.heard_grid(heard, burst).ravel(), **meta)

    def encode(self, pdu: Pdu) -> Pdu:
        """Answer a packet with symbols, repeated from the first on to fill the last cycles."""
        if not pdu.data.size:
            return pdu.replace(NOTHING)
        layout = self._layout
        signs = layout.signs[layout.bursts[pdu.meta["slot"]].sender]
        return pdu.replace(signs * np.resize(layout.codec.encode(pdu.data), len(signs)))

    def modulate(self, pdu: Pdu) -> Pdu:
        """Answer the user's blocks, if any, with a burst.

        The metadata has ``weights``, and ``heard`` and ``loop`` from :meth:`overhear`, if any.
        """
        layout, meta = self._layout, dict(pdu.meta)
        burst, weights = layout.bursts[meta["slot"]], np.asarray(meta.pop("weights"))
        shape = (layout.slot.rows, layout.width)
        heard, loop = (
            meta.pop(key).reshape(shape) if key in meta else None for key in ("heard", "loop")
        )
        grid = np.zeros(shape, np.complex64)
        if pdu.data.size and burst.block is not None:
            grid = layout.grid(burst.sender, pdu.data, burst.block)
        if heard is not None:
            grid = superimpose(grid, heard, np.float32(weights[burst.weight]), loop)
        # The noise that was heard is already part of the unit power.
        grid *= np.sqrt(symbol_power(layout.settings.variant, weights, 0))
        if layout.settings.allocates:
            rows = self._training_rows(SOUNDING_PORT)
            if heard is not None:
                grid[rows] = heard[self._training_rows(burst.partner)]
            elif burst.source is None:
                grid[rows] = layout.known[SOUNDING_PORT][rows]
        return Pdu(layout.modulate(grid, burst), meta)

    def _training_rows(self, port: int) -> slice:
        training = self._layout.slot.training
        return slice(port, training.rows, training.ports)
