"""The radio half of a scheme: what one node does in its slots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from gr_relay.phy.pdu import Pdu

if TYPE_CHECKING:
    from gr_relay.phy.framing.settings import FrameSettings
    from gr_relay.schemes.api.network import Flow, Network

Stage = Callable[[Pdu], Pdu] | Any
"""A function, or a GNU Radio block with the message ports ``in`` and ``out``.

A stage answers each PDU with exactly one, in order, and keeps the metadata. It runs on a thread
of its own, so all that it needs from its role travels in that metadata.
"""

Chains = Mapping[str | tuple[str, ...], Sequence[Stage]]
"""The stages, in order, of each slot. Slots that share a chain make one key."""


@dataclass(frozen=True)
class Turn:
    """One slot of one round."""

    slot: str
    round: int
    time: float
    """The slot's start, in seconds on the master's clock."""
    shift: float = 0.0
    """Samples by which the node has put off its bursts so far, to keep the master's time.

    It changes in steps, and each puts a phase ramp on a channel that was fed back earlier.
    """


class Packets(Protocol):
    """The ends of the flows. Packets are opaque and all ``frame.bytes`` long."""

    def take(self, flow: Flow, round: int) -> bytes | None:
        """Return the packet that ``flow`` sends in this round, or None if it is idle."""

    def deliver(self, flow: Flow, round: int, packet: bytes, crc_ok: bool) -> None:
        """Hand over what was received of a round, by the node's last slot in that round.

        Deliver damaged packets too: a measurement counts their wrong bits.
        """


@dataclass(frozen=True)
class Seat:
    """All that a role knows before it has heard anything. Its network has no links."""

    name: str
    settings: Any
    frame: FrameSettings
    network: Network
    sample_rate: float
    packets: Packets
    measuring: bool = False
    """Known payloads are being counted, so a relay should forward damaged ones too."""
    counters: Counter[str] = field(default_factory=Counter)
    """The role's own counts, for the run's report."""


class Role:
    """One node's part in a scheme. The slot clock calls these methods, always on one thread.

    A slot that the node listens in is cut from the stream as a window of ``lead`` + the slot's
    samples + ``lead`` per antenna, on the master's carrier. The window goes through
    ``receive_chain`` and comes to ``heard``. What ``send`` returns goes through
    ``transmit_chain``, which must end in samples of unit symbol energy, antenna after antenna.
    Both kinds of PDU carry ``slot``, ``round``, ``time`` and ``antennas`` in their metadata.
    """

    def __init__(self, seat: Seat) -> None:
        self.seat = seat

    def chains(self) -> Chains:
        """A chain for each slot. Those left out have ``receive_chain`` or ``transmit_chain``."""
        return {}

    def receive_chain(self) -> Mapping[str, Stage]:
        """The stages between a slot's samples and ``heard``, by name, in order."""
        return {}

    def transmit_chain(self) -> Mapping[str, Stage]:
        """The stages between ``send`` and the radio, by name, in order."""
        return {}

    def send(self, turn: Turn) -> Pdu | None:
        """Return what to send in this turn, or None to stay silent.

        The round's earlier slots have been heard by now, unless the slot does not wait.
        """
        return None

    def listen(self, turn: Turn) -> Mapping[str, Any] | None:
        """Return extra metadata for this turn's window, or None to ignore the slot.

        It is called a turnaround before the slot, after ``send`` for all earlier slots.
        """
        return {}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        """Take the receive chain's result.

        Its ``stage`` (ok, detection, header, payload) and ``snr_db`` go into the hop's statistics.
        """

    def report(self) -> bytes:
        """Return up to ``Station.report_bytes`` bytes for this node's next control frame."""
        return b""

    def reported(self, sender: str, report: bytes) -> None:
        """Take the report in a neighbour's control frame."""

    def figures(self) -> Mapping[str, float]:
        """Return what the role measured, beside its counters, for the run's report."""
        return {}


class RoundMemory(dict[int, Any]):
    """What a role keeps from one slot of a round to a later one. Old rounds are forgotten."""

    LIMIT = 1024

    def __setitem__(self, round: int, value: Any) -> None:
        super().__setitem__(round, value)
        if len(self) > self.LIMIT:
            del self[next(iter(self))]
