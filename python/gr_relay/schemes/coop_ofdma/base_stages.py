"""What the base station does before and after the group decoder, as functions of PDUs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from gr_relay.phy.pdu import Pdu
from gr_relay.phy.slots.shared_slot import Reception
from gr_relay.schemes.api.role import RoundMemory
from gr_relay.schemes.coop_ofdma.allocation import allocate, group_energies
from gr_relay.schemes.coop_ofdma.cycle import STRONG, USERS, Burst
from gr_relay.schemes.coop_ofdma.equations import Observation, by_user, whitened
from gr_relay.schemes.coop_ofdma.layout import NOTHING, SOUNDING_PORT, Layout, hop_figures

Round = Mapping[Burst, Reception]

_SNR_MEMORY = 0.98
"""What is kept, from round to round, of the mean SNR that sets the allocation's floor."""


class BaseStages:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._rounds = RoundMemory()
        self._mean_snr: float | None = None

    def estimate(self, pdu: Pdu) -> Pdu:
        """Answer a round's last window with the group decoder's input, and the others with none.

        ``present`` tells which users were heard, and ``weights`` is the allocation's result.
        """
        layout, number = self._layout, pdu.meta["round"]
        burst = layout.bursts[pdu.meta["slot"]]
        heard = self._rounds.get(number, {}) | {burst: layout.receive(pdu, burst)}
        meta = hop_figures(heard[burst])
        if burst != layout.settings.bursts[-1]:
            self._rounds[number] = heard
            return pdu.replace(NOTHING, **meta)
        self._rounds.pop(number, None)
        present = np.any([each.present for each in heard.values()], axis=0)
        if len(heard) < len(layout.bursts) or not present.any():
            return pdu.replace(NOTHING, **meta)
        noise = float(np.mean([h.sounding.noise for b, h in heard.items() if b.source is None]))
        if layout.settings.allocates:
            meta |= self._allocate(heard, noise)
        values, channel = whitened(self._observations(heard, noise))
        meta |= {"channel": channel, "equations": channel.shape[-4], "users": channel.shape[-3]}
        return pdu.replace(values.ravel(), present=present, **meta)

    def decode(self, pdu: Pdu) -> Pdu:
        """Answer LLRs with both packets back to back, and ``whole`` for each."""
        if not pdu.data.size:
            return pdu
        layout, meta = self._layout, dict(pdu.meta)
        del meta["channel"]
        shape = (len(USERS) // meta["users"], 2 * layout.data_rows, meta["users"], -1)
        llrs = by_user(pdu.data.reshape(shape)).reshape(*layout.signs.shape, -1)
        llrs = (llrs * layout.signs[..., None]).reshape(len(USERS), -1)
        packets, whole = layout.codec.decode_llrs(llrs)
        present = meta["present"].astype(bool)
        if meta["stage"] == "ok" and (present & ~whole).any():
            meta["stage"] = "payload"
        return Pdu(packets.ravel(), meta | {"whole": whole & present})

    def _observations(self, heard: Round, noise: float) -> dict[Burst, Observation]:
        """Whatever noise a burst has beyond the base station's own came from a user."""
        layout = self._layout
        observations: dict[Burst, Observation] = {}
        for burst, reception in heard.items():
            values = layout.cycles(layout.positions(reception.values[0], burst))
            channel = layout.positions(reception.channel[0], burst)
            own, forwarded = (
                layout.cycles(channel[user]).mean(1) for user in (burst.sender, burst.partner)
            )
            excess = carried = 0.0
            if burst.source is not None:
                passed_on = observations[burst.source].carried_noise * (abs(forwarded) ** 2).mean()
                excess = max(0.0, float(reception.sounding.noise[0] - noise - passed_on))
            if (own_power := float((abs(own) ** 2).mean())) > 0:
                excess, carried = 0.0, excess / own_power
            observations[burst] = Observation(values, own, forwarded, noise + excess, carried)
        return observations

    def _allocate(self, heard: Round, noise: float) -> dict[str, Any]:
        """Return ``weights``, unless a user was not heard."""
        layout, settings = self._layout, self._layout.settings
        sounded = {burst: each.sounding.response[0, SOUNDING_PORT] for burst, each in heard.items()}
        links = {burst.sender: h for burst, h in sounded.items() if burst.source is None}
        if not all(link.any() for link in links.values()):
            return {}
        snr = float((abs(links[STRONG]) ** 2).mean()) / noise
        self._mean_snr = snr + _SNR_MEMORY * ((self._mean_snr or snr) - snr)

        def halves(response: Any, burst: Burst) -> Any:
            return layout.positions(response, burst).reshape(2, -1)

        direct = {burst: halves(links[burst.sender], burst) for burst in heard}
        cascades = {burst: halves(h, burst) for burst, h in sounded.items() if burst.source}
        energies = group_energies(direct, cascades, settings.group_size).reshape(-1, 4)
        return {"weights": allocate(settings, energies, noise, 10 * np.log10(self._mean_snr))}
