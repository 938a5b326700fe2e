"""Where a relay keeps its samples, and where a terminal cuts. All times are in samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.relaying.delay_diversity import TwoCopies, Values

Times = NDArray[np.int_]


def phasors(steps: Times, size: int) -> Values:
    """Return exp(j 2 pi steps / size)."""
    return np.exp(2j * np.pi * np.arange(size) / size).astype(np.complex64)[steps % size]


def align(rows: Values, late_shift: int) -> Values:
    """Put the early copy back on its subcarriers. It was moved if the late one lies below it."""
    return np.roll(rows, late_shift, axis=-1) if late_shift < 0 else rows


@dataclass(frozen=True)
class Cuts:
    """How a terminal takes the two relays' copies of a frame apart. Relays count from 0."""

    case: int
    """The paper's: 1 and 3 put two bursts into a cut, 2 has one each. 0 for full duplex."""
    block_delay: int
    early: int
    """The relay whose copy comes first."""
    firsts: tuple[int, int]
    """For each relay, the start of the cut that holds its copy of block 0."""
    length: int
    period: int

    def of_relay(self, relay: int, blocks: int) -> Times:
        """Return the start of the cut that holds each block of this relay."""
        return self.firsts[relay] + self.period * np.arange(blocks)

    def starts(self, blocks: int) -> Times:
        """Return the start of each cut, in the order of the rows that ``channel`` describes."""
        if self.case == 2:
            return np.concatenate([self.of_relay(r, blocks) for r in (self.early, 1 - self.early)])
        return self.of_relay(self.early, blocks + self.block_delay)

    def channel(self, gains: list[Values], blocks: int, shift: int) -> TwoCopies:
        """Relay 1 moves every subcarrier up by ``shift``; ``align`` the rows to match."""
        delay = blocks if self.case == 2 else self.block_delay
        return TwoCopies(
            gains[self.early], gains[1 - self.early], delay, -shift if self.early else shift
        )


@dataclass(frozen=True)
class Numerology:
    size: int
    """N, the DFT's."""
    prefix: int
    """C."""
    spread: int
    """E, the largest lag of one hop."""
    full_duplex: bool

    @property
    def period(self) -> int:
        """T."""
        return self.size + self.prefix

    @property
    def latency(self) -> int:
        """From a relay's hearing a sample to its sending it."""
        return 0 if self.full_duplex else self.size

    def window(self, arrival_a: int, arrival_b: int) -> int:
        """Return where a half-duplex relay finds N samples clear of both terminals' block edges."""
        if (arrival_b - arrival_a) % self.period < self.size + self.spread:
            return arrival_a + self.prefix
        return arrival_a + self.spread

    def amplify(self, heard: Values, weights: Values) -> Values:
        """Return what a relay sends at the times at which it heard ``heard`` ``[..., samples]``."""
        sent = np.zeros_like(heard)
        kept = heard.shape[-1] - self.latency
        np.multiply(heard[..., :kept], weights[:kept], out=sent[..., self.latency :])
        return sent

    def keeps(self, times: Times, window: int) -> NDArray[np.bool_]:
        """Return whether a relay forwards the samples that it hears at these times."""
        return ((times - window) % self.period < self.size) | self.full_duplex

    def cuts(self, arrivals: tuple[int, int]) -> Cuts:
        """Choose the case from the times at which each relay's copy of block 0 begins."""
        period, burst = self.period, self.size + self.spread
        start = min(arrivals)
        delay, rest = divmod(max(arrivals) - start, period)
        if self.full_duplex:
            case, length = 0, self.size
            if 2 * rest < period:
                start += self.prefix
            else:
                start, delay = start + 2 * self.spread, delay + 1
        elif rest < burst:
            case, length = 1, burst + rest
        elif rest <= period - burst:
            return Cuts(2, delay, int(arrivals[1] < arrivals[0]), arrivals, burst, period)
        else:
            case, length = 3, burst + period - rest
            start, delay = start - (period - rest), delay + 1
        if delay > 0 and arrivals[1] < arrivals[0]:
            return Cuts(case, delay, 1, (start + delay * period, start), length, period)
        return Cuts(case, delay, 0, (start, start + delay * period), length, period)
