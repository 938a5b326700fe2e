"""A scheme's network: who is in it, who hears whom, and who sends when."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from gr_relay.support import parameters

if TYPE_CHECKING:
    from gr_relay.channel.profiles import DelayProfile
    from gr_relay.phy.coding.packet import PacketCodec
    from gr_relay.phy.feedback.link import FeedbackLink
    from gr_relay.phy.framing.format import FrameFormat


@dataclass(frozen=True)
class Station:
    """One node's radio. It is half duplex where it sends and listens on the same band."""

    name: str
    tx_antennas: int = 1
    rx_antennas: int = 1
    tx_band: int = 0
    rx_band: int = 0
    report_bytes: int = 0
    """Room in the node's control frames for its role's reports."""


@dataclass(frozen=True)
class Link:
    """A radio path, in both directions. Only the virtual air reads it; no node does.

    Each antenna pair fades on its own. Nodes with no link between them do not hear each other.
    """

    sender: str
    receiver: str
    profile: DelayProfile
    gain_db: float = 0.0
    """The link's mean SNR less the scenario's ``snr_db``."""
    delay: float = 0.0
    """Samples, added to the profile's delays."""
    both_ways: bool = True
    reciprocal: bool = False
    """Whether the two directions share one fade."""
    steering: float = 0.0
    """Turns by which each antenna lags the one before. Without fading, only this tells senders
    apart: for antennas half a wavelength apart it is half the sine of the angle of arrival."""


@dataclass(frozen=True)
class Flow:
    """A stream of packets from one node's user to another's."""

    sender: str
    receiver: str


@dataclass(frozen=True)
class Slot:
    """A stretch of air time in every round. Several senders overlap in it."""

    name: str
    samples: int
    """The length of the longest burst; the guard time is added to it."""
    senders: tuple[str, ...]
    listeners: tuple[str, ...]
    waits: bool = True
    """Whether its senders need the round's earlier slots, a turnaround ago, to fill it."""
    prefix: int | None = None
    """Samples of cyclic prefix in its symbols, if they have one: a longer channel is warned of."""
    amplified: bool = False
    """Whether its senders pass on samples as they heard them, with the channel still in them."""
    alongside: bool = False
    """Whether it starts together with the slot before it, as it can on another band."""
    layout: Any = field(default=None, compare=False)
    """What its modulators and demodulators take, such as a ``SharedSlot`` or ``FeedbackLink``."""
    codec: PacketCodec | None = None
    """Of the packets in it."""

    @classmethod
    def of(
        cls,
        name: str,
        layout: Any,
        senders: tuple[str, ...],
        listeners: tuple[str, ...],
        codec: PacketCodec | None = None,
        **options: bool,
    ) -> Self:
        """Return the slot that holds a ``SharedSlot``."""
        prefix = getattr(layout.waveform, "cyclic_prefix", None)
        return cls(
            name,
            layout.samples,
            senders,
            listeners,
            prefix=prefix,
            layout=layout,
            codec=codec,
            **options,
        )

    @classmethod
    def feedback(
        cls, name: str, link: FeedbackLink, reporter: str, senders: tuple[str, ...]
    ) -> Self:
        """Return the slot in which ``reporter`` tells ``senders`` their channels to it."""
        return cls(name, link.slot.samples, (reporter,), senders, waits=False, layout=link)


@dataclass(frozen=True)
class Network:
    """Everything that the nodes of a run agree on beforehand, and the air's links."""

    stations: tuple[Station, ...]
    links: tuple[Link, ...]
    flows: tuple[Flow, ...]
    slots: tuple[Slot, ...]
    """One round, in order. A round carries one packet of each flow."""
    master: str
    """The node whose clock and carrier all others follow."""
    frame_format: FrameFormat
    """The format of control frames, and of data frames where a scheme uses the standard ones."""
    aligned: bool = False
    """Keep slot times to a fraction of a sample, so that fed-back phases hold across the band."""
    counted_flows: tuple[Flow, ...] | None = None
    """Those whose errors make a measurement's ``ber`` and ``per``, if not all."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    def station(self, name: str) -> Station:
        return self.stations[self.names.index(name)]

    def slot(self, name: str) -> Slot:
        names = [slot.name for slot in self.slots]
        return self.slots[names.index(parameters.one_of("slot", name, names))]
