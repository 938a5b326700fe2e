"""One frame through both relays, sample by sample, and the terminal that receives it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gr_relay.bindings.delay_diversity import ofdm_blocks
from gr_relay.channel.fading import Samples, add_noise
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.relaying.delay_diversity import Labels, TwoCopies, cut_spectra
from gr_relay.schemes.async_diamond.processing import Schedule
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.async_diamond.simulation.hops import Hop, Times, phasors

RELAYS = (0, 1)


def align(rows: Samples, late_shift: int) -> Samples:
    """Put the early copy back on its subcarriers. It was moved if the late one lies below it."""
    return np.roll(rows, late_shift, axis=-1) if late_shift < 0 else rows


@dataclass(frozen=True)
class Route:
    """The hops through one relay, as the receiver believes them to be."""

    up: Hop
    down: Hop


class Exchange(ABC):
    """What all variants share: links, noise, and the removal of the receiver's own echo."""

    efficiency: float
    """Symbols per sample, if all subcarriers are used."""
    starts: Times
    length: int
    """The receiver's cuts."""
    memory: int
    """The most samples between a relay's hearing a sample and its sending it."""

    def __init__(self, settings: DiamondSettings) -> None:
        self.settings = settings
        self.size = settings.subcarriers
        self.constellation = Constellation(settings.modulation)
        self.partner_delays = settings.delays_from(settings.partner)
        self.own_delays = settings.delays_from(settings.receiver)
        self.down_delays = settings.delays_to(settings.receiver)
        self.active = np.isin(np.arange(self.size), settings.used).astype(np.float32)

    @abstractmethod
    def modulate(self, symbols: Samples) -> Samples:
        """Return a terminal's samples ``[trials, times]``, from time 0."""

    @abstractmethod
    def forward(self, relay: int, heard: Samples, times: Times) -> Samples:
        """Return what a relay sends at the times at which it heard ``heard``."""

    @abstractmethod
    def detect(self, rows: Samples, routes: list[Route]) -> Labels:
        """Return the partner's labels ``[trials, M, N]`` from the spectra of the cuts."""

    def block_origin(self, relay: int) -> int:
        """Return a time at which the relay's links change, under block fading."""
        return self.partner_delays[relay]

    @property
    def samples(self) -> int:
        """How many samples each relay handles in a trial."""
        return len(self._relay_times(0))

    def receive(
        self, rng: np.random.Generator, partner: Labels, own: Labels, noise: float
    ) -> tuple[Samples, list[Route]]:
        """Return the spectra of the receiver's cuts, and the channels that it knows."""
        sent = self._send(partner)
        # With true taps the echo cancels exactly, so it need not be made.
        echo = self._send(own) if self.settings.csi_error else None
        copies, routes = zip(
            *(self._through(rng, relay, sent, echo, noise) for relay in RELAYS), strict=True
        )
        heard = add_noise(rng, copies[0] + copies[1], noise)
        starts = self.starts - self.starts.min() + self._lead
        return cut_spectra(heard, starts, self.length, self.size), list(routes)

    @property
    def _lead(self) -> int:
        """What is simulated before the first cut, so that all that reaches the cut is there."""
        return self.memory + self.settings.spread

    def _relay_times(self, relay: int) -> range:
        first, last = self.starts.min() - self._lead, self.starts.max() + self.length
        return range(first - self.down_delays[relay], last - self.down_delays[relay])

    def _send(self, labels: Labels) -> Samples:
        return self.modulate(self.constellation.map(labels) * self.active)

    def _through(
        self,
        rng: np.random.Generator,
        relay: int,
        sent: Samples,
        echo: Samples | None,
        noise: float,
    ) -> tuple[Samples, Route]:
        settings, span = self.settings, self._relay_times(relay)
        times = np.arange(span.start, span.stop)

        def draw() -> tuple[Hop, Hop]:
            hop = Hop.draw(rng, settings, len(sent), span, self.block_origin(relay))
            return hop, hop.estimate(rng, settings.csi_error)

        def relayed(heard: Samples, down: Hop) -> Samples:
            return down.from_relay(self.forward(relay, heard, times))

        (up, known_up), (down, known_down) = draw(), draw()
        heard = add_noise(rng, up.to_relay(sent, self.partner_delays[relay]), noise)
        if echo is None:
            return relayed(heard, down), Route(known_up, known_down)
        own, known_own = draw()
        copy = relayed(heard + own.to_relay(echo, self.own_delays[relay]), down)
        copy -= relayed(known_own.to_relay(echo, self.own_delays[relay]), known_down)
        return copy, Route(known_up, known_down)


class DelayTolerant(Exchange):
    """anc-hd and anc-fd."""

    def __init__(self, settings: DiamondSettings) -> None:
        super().__init__(settings)
        self.numerology = shape = settings.numerology
        self.schedule = Schedule.of(settings)
        self.cuts = self.schedule.cuts
        self.starts, self.length = np.array(self.cuts.starts(settings.blocks)), self.cuts.length
        self.memory = shape.latency
        frame = (settings.blocks + self.cuts.block_delay) * shape.period
        self.efficiency = settings.blocks * self.size / frame

    def block_origin(self, relay: int) -> int:
        if self.numerology.full_duplex:
            return super().block_origin(relay)
        return self.settings.delays_from("a")[relay]

    def modulate(self, symbols: Samples) -> Samples:
        return ofdm_blocks(symbols, self.numerology.prefix).reshape(len(symbols), -1)

    def forward(self, relay: int, heard: Samples, times: Times) -> Samples:
        window, shift = self.schedule.windows[relay], relay * self.settings.shift
        return self.numerology.forward(heard, times[0], window, shift)

    def channel(self, routes: list[Route]) -> TwoCopies:
        cuts, settings = self.cuts, self.settings
        early, late = (self._gains(relay, routes[relay]) for relay in (cuts.early, 1 - cuts.early))
        return TwoCopies(
            early, late, cuts.row_delay(settings.blocks), cuts.late_shift(settings.shift)
        )

    def detect(self, rows: Samples, routes: list[Route]) -> Labels:
        channel = self.channel(routes)
        return channel.detect(align(rows, channel.shift), self.constellation, self.settings.ring)

    def _gains(self, relay: int, route: Route) -> Samples:
        """H_up[k] H_down[k + s], turned by where the relay's window and the cut lie in a block."""
        shape, blocks = self.numerology, self.settings.blocks
        shift, k = relay * self.settings.shift, np.arange(self.size)
        block_starts = shape.period * np.arange(blocks)
        cut = self.cuts.firsts[relay] + block_starts - self.down_delays[relay] - shape.latency
        kept = cut if shape.full_duplex else self.schedule.kept[relay] + block_starts
        body = self.partner_delays[relay] + block_starts + shape.prefix
        tone = cut if shape.full_duplex else cut - kept
        turns = (cut - body)[:, None] * k + shift * tone[:, None]
        up = route.up.response(kept, self.size)
        down = np.roll(route.down.response(kept + shape.latency, self.size), -shift, axis=-1)
        return up * down * (phasors(turns, self.size) * self.active)
