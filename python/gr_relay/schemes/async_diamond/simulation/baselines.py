"""anc-ofdm and anc-stbc: half-duplex nodes, and a prefix that covers every delay difference."""

import numpy as np

from gr_relay.bindings.delay_diversity import ofdm_blocks
from gr_relay.channel.fading import Samples
from gr_relay.phy.relaying.delay_diversity import Labels, TwoCopies
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.async_diamond.simulation.exchange import RELAYS, Exchange, Route
from gr_relay.schemes.async_diamond.simulation.hops import Times, phasors


class LongPrefix(Exchange):
    """Blocks go up in groups, of two for Alamouti's code, and then come down with a new prefix."""

    def __init__(self, settings: DiamondSettings) -> None:
        super().__init__(settings)
        self._alamouti = settings.variant == "anc-stbc"
        self._group = 2 if self._alamouti else 1
        from_both = np.array([self.partner_delays, self.own_delays])
        self._earliest = from_both.min(axis=0)
        arrivals = self._earliest + self.down_delays
        self.prefix = settings.spread + int(max(*np.ptp(from_both, axis=0), np.ptp(arrivals)))
        self._period = self.size + self.prefix
        self._lateness = arrivals - arrivals.min()
        self._slots = np.arange(settings.blocks)
        self._slots += self._slots // self._group * self._group
        self.starts = arrivals.min() + self._bodies(self._slots + self._group)
        self.length = self.size
        self.memory = 2 * self._group * self._period
        self.efficiency = self.size / (2 * self._period)

    def modulate(self, symbols: Samples) -> Samples:
        slots = np.zeros((len(symbols), 2 * len(self._slots), self._period), np.complex64)
        slots[:, self._slots] = ofdm_blocks(symbols, self.prefix)
        return slots.reshape(len(symbols), -1)

    def forward(self, relay: int, heard: Samples, times: Times) -> Samples:
        slot, place = np.divmod(times - self._earliest[relay], self._period)
        sending = slot // self._group % 2 == 1
        source, place, sign = slot - self._group, place - self.prefix, 1
        if self._alamouti and relay == 1:  # -y1*[-n], then y0*[-n]
            source, place, sign = source ^ 1, -place, 2 * (slot % 2) - 1
            heard = heard.conj()
        when = self._earliest[relay] + self._bodies(source) + place % self.size
        return heard.take(when - times[0], axis=-1, mode="clip") * np.complex64(sign * sending)

    def detect(self, rows: Samples, routes: list[Route]) -> Labels:
        (up, down), (other_up, other_down) = (self._hops(r, routes[r], rows.shape) for r in RELAYS)
        if not self._alamouti:
            return TwoCopies(up * down, other_up * other_down, 0).detect(rows, self.constellation)
        partner = np.arange(self.settings.blocks) ^ 1
        sign = np.where(partner % 2, 1, -1).astype(np.float32)[:, None]
        direct, crossed = up * down, other_up.conj() * other_down[:, partner]
        matched = direct.conj() * rows + sign * crossed * rows[:, partner].conj()
        return self.constellation.slice(matched / (abs(direct) ** 2 + abs(crossed) ** 2))

    def _bodies(self, slots: Times) -> Times:
        return slots * self._period + self.prefix

    def _hops(self, relay: int, route: Route, shape: tuple[int, ...]) -> tuple[Samples, Samples]:
        """Return each block's gains up and down. A late arrival turns the phases."""
        k, earliest = np.arange(self.size), self._earliest[relay]
        up = route.up.response(earliest + self._bodies(self._slots), self.size)
        sent = self.starts - self.down_delays[relay]
        up = up * phasors(k * (earliest - self.partner_delays[relay]), self.size)
        down = route.down.response(sent, self.size) * phasors(-k * self._lateness[relay], self.size)
        return np.broadcast_to(up, shape), np.broadcast_to(down, shape)
