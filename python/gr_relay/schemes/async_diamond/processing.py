"""The slot on radios, and the timing of a frame whose delays are known. Times are in samples."""

from dataclasses import dataclass
from typing import Self

from gr_relay.bindings.delay_diversity import DiamondCuts, DiamondSlot
from gr_relay.schemes.async_diamond.settings import DiamondSettings


def slot_layout(settings: DiamondSettings, symbols: int, guard: int) -> DiamondSlot:
    """Return a slot with room for the delays. It does not tell a node what they are."""
    timing = settings.numerology
    return DiamondSlot(
        symbols,
        subcarriers=timing.size,
        used=len(settings.used),
        prefix=timing.prefix,
        spread=timing.spread,
        full_duplex=timing.full_duplex,
        shift=settings.shift,
        blocks=settings.blocks,
        up_delay=max(settings.delay_a1, settings.delay_b1),
        down_delay=max(settings.delays_to("b")),
        guard=guard,
    )


@dataclass(frozen=True)
class Schedule:
    """What the true delays give, where a radio's survey has measured ones. Lists are by relay."""

    windows: list[int]
    kept: list[int]
    """When the relay begins to forward the partner's block 0."""
    separation: int
    """Between the two copies of it at ``settings.receiver``."""
    cuts: DiamondCuts

    @classmethod
    def of(cls, settings: DiamondSettings) -> Self:
        timing = settings.numerology
        windows = list(map(timing.window, settings.delays_from("a"), settings.delays_from("b")))
        kept = [
            delay if timing.full_duplex else delay + (window - delay) % timing.period
            for delay, window in zip(settings.delays_from(settings.partner), windows, strict=True)
        ]
        first, second = (
            start + timing.latency + delay
            for start, delay in zip(kept, settings.delays_to(settings.receiver), strict=True)
        )
        return cls(windows, kept, abs(second - first), timing.cuts(first, second))
