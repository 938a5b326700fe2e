"""Roles that need nothing but their chains. They move packets, and leave samples to those."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow
from gr_relay.schemes.api.role import Chains, Role, RoundMemory, Seat, Turn
from gr_relay.schemes.roles.feedback import FeedbackEnds
from gr_relay.schemes.roles.tally import Tally


class StockRole(Role):
    """Serves the network's feedback slots, and reports what its chains count (see ``Tally``).

    A node that gets feedback sends in each of its slots, if only an empty PDU, so that its
    modulator trains. Subclasses fill the other slots, with ``payload`` and ``take``.
    """

    warm_up = 0.0
    """Seconds that reports must span before data is sent."""
    patience = 0.25
    """Seconds after which data is sent without them."""
    report_age = "feedback_age_ms"
    """The name under which the mean age of the reports is reported."""

    def __init__(self, seat: Seat, chains: Chains | None = None) -> None:
        super().__init__(seat)
        self._chains = chains or {}
        self.tally = Tally(seat.counters)
        self.feedback = FeedbackEnds(seat, self.warm_up, self.patience)

    def chains(self) -> Chains:
        return {**self.feedback.chains(), **self._chains}

    def payload(self, turn: Turn) -> Pdu | None:
        """Return what goes into the chain of a slot with data, if anything."""
        return None

    def take(self, turn: Turn, pdu: Pdu) -> None:
        """Take what the chain of a slot with data has answered, even if that is empty."""

    def send(self, turn: Turn) -> Pdu | None:
        feedback = self.feedback
        feedback.note_time(turn)
        if turn.slot in feedback.slots:
            return feedback.news()
        pdu = self.payload(turn) if feedback.is_ready(turn) else None
        if not feedback.is_steered:
            return pdu
        if pdu is not None and math.isfinite(feedback.last_report):
            self.tally.add({f"mean.{self.report_age}": 1e3 * (turn.time - feedback.last_report)})
        pdu = pdu or Pdu.of_bytes(b"")
        return pdu.replace(pdu.data, **feedback.steering(turn))

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        self.tally.add(pdu.meta)
        self.feedback.heard(turn, pdu)
        if turn.slot not in self.feedback.slots:
            self.take(turn, pdu)

    def figures(self) -> Mapping[str, float]:
        return self.tally.means()


class Sender(StockRole):
    """Takes a packet of the node's flow in each round, and sends it in each of its slots."""

    def __init__(self, seat: Seat, chains: Chains | None = None) -> None:
        super().__init__(seat, chains)
        flows = [flow for flow in seat.network.flows if flow.sender == seat.name]
        self.outgoing = flows[0] if flows else None
        own = (slot.name for slot in seat.network.slots if seat.name in slot.senders)
        self._first_slot = next((name for name in own if name not in self.feedback.slots), None)
        self.sent = RoundMemory()
        """Each round's packet, or None if the flow was idle."""

    def payload(self, turn: Turn) -> Pdu | None:
        if self.outgoing and turn.slot == self._first_slot:
            self.sent[turn.round] = self.seat.packets.take(self.outgoing, turn.round)
        packet = self.sent.get(turn.round)
        return None if packet is None else Pdu.of_bytes(packet)


class Receiver(StockRole):
    """Delivers the packets of the flows that end here, as a Packet Decoder lays them out."""

    def __init__(self, seat: Seat, chains: Chains | None = None) -> None:
        super().__init__(seat, chains)
        self.incoming = [flow for flow in seat.network.flows if flow.receiver == seat.name]
        self._delivered = {flow: RoundMemory() for flow in self.incoming}

    def flows_in(self, turn: Turn) -> Sequence[Flow]:
        """Return the flows whose packets a slot ends in."""
        return self.incoming

    def take(self, turn: Turn, pdu: Pdu) -> None:
        flows, meta, size = self.flows_in(turn), pdu.meta, self.seat.frame.bytes
        if pdu.data.size != len(flows) * size:
            return
        verdicts = [(meta.get("detected", True), meta.get("crc_ok", False))]
        if len(flows) > 1:
            verdicts = list(zip(meta["senders_detected"], meta["senders_ok"], strict=True))
        for flow, packet, (detected, crc_ok) in zip(
            flows, pdu.data.reshape(-1, size), verdicts, strict=True
        ):
            if detected and not self._delivered[flow].get(turn.round):  # of two copies, a good one
                self._delivered[flow][turn.round] = crc_ok
                self.seat.packets.deliver(flow, turn.round, packet.tobytes(), bool(crc_ok))


class Terminal(Sender, Receiver):
    """Both. Its receive chains get the round's packet as ``own``, to cancel or XOR away."""

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        packet = None if turn.slot in self.feedback.slots else self.sent.get(turn.round)
        return {} if packet is None else {"own": packet}


class Forwarder(StockRole):
    """Sends what its chain made of a round, with those keys of the metadata that it ``keeps``.

    It stays silent if that is empty, or marked ``forward`` false.
    """

    def __init__(self, seat: Seat, chains: Chains | None = None, keeps: Sequence[str] = ()) -> None:
        super().__init__(seat, chains)
        self._keeps = keeps
        self.waiting = RoundMemory()

    def take(self, turn: Turn, pdu: Pdu) -> None:
        if pdu.data.size and pdu.meta.get("forward", True):
            kept = {key: pdu.meta[key] for key in self._keeps if key in pdu.meta}
            self.waiting[turn.round] = Pdu(pdu.data, kept)

    def payload(self, turn: Turn) -> Pdu | None:
        return self.waiting.pop(turn.round, None)


class XorForwarder(Forwarder):
    """Hands a Packet Decoder's packets to an XOR Encoder, with those that passed as ``present``.

    In a measurement it forwards damaged ones too, so that their wrong bits are counted.
    """

    def take(self, turn: Turn, pdu: Pdu) -> None:
        present = pdu.meta.get("senders_detected" if self.seat.measuring else "senders_ok")
        if pdu.data.size and present is not None and present.any():
            pairs = int((present[::2] & present[1::2]).sum())
            self.seat.counters.update(
                packets_coded=2 * pairs, packets_alone=int(present.sum()) - 2 * pairs
            )
            super().take(turn, pdu)
            self.waiting[turn.round].meta["present"] = present


def pair_flows(terminals: Sequence[str]) -> tuple[Flow, ...]:
    """Return each terminal's flow to its partner. Terminals 2p and 2p + 1 are pair p."""
    return tuple(Flow(name, terminals[index ^ 1]) for index, name in enumerate(terminals))
