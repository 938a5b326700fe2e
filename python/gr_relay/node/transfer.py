"""Traffic that carries the user's data, with retransmission."""

from collections.abc import Hashable
from typing import Any

from gr_relay.node.arq import ArqReceiver, ArqSender
from gr_relay.node.control_frame import Ack, FlowState
from gr_relay.node.control_plane import ControlPlane
from gr_relay.node.ends import Ends
from gr_relay.node.plan import Plan
from gr_relay.schemes.api.network import Flow


class Transfer:
    def __init__(self, plan: Plan, packet_bytes: int, ends: Ends) -> None:
        self._index = {flow: index for index, flow in enumerate(plan.network.flows)}
        window = plan.codec.window
        self.ends = ends
        self._senders = {
            flow: ArqSender(self._index[flow], source, packet_bytes, window)
            for flow, source in ends.sources.items()
        }
        self._receivers = {
            flow: ArqReceiver(self._index[flow], inbox, window)
            for flow, inbox in ends.inboxes.items()
        }
        self._acks_taken: dict[Flow, Ack] = {}
        self._rounds_heard = 0

    @property
    def done(self) -> int:
        return sum(inbox.bytes_received for inbox in self.ends.inboxes.values())

    @property
    def packet_loss(self) -> float:
        losses = [lost for sender in self._senders.values() for lost in sender.latest_losses.copy()]
        return sum(losses) / len(losses) if losses else 0.0

    def take(self, flow: Flow, round: int) -> bytes | None:
        return self._senders[flow].take(round)

    def deliver(self, flow: Flow, round: int, packet: bytes, crc_ok: bool) -> None:
        if crc_ok:
            self._receivers[flow].deliver(packet)

    def join(self, nonce: int) -> None:
        self._rounds_heard = 0
        for sender in self._senders.values():
            sender.join(nonce)

    def round_heard(self, round: int) -> None:
        self._rounds_heard = round + 1

    def exchange(self, plane: ControlPlane, group: int) -> None:
        for flow, receiver in self._receivers.items():
            plane.acks[self._index[flow]] = receiver.ack(group, self._rounds_heard)
        for flow, sender in self._senders.items():
            ack = plane.acks[self._index[flow]]
            if ack is not self._acks_taken.get(flow):
                self._acks_taken[flow] = ack
                sender.acknowledge(ack)

    def progress(self, plane: ControlPlane, group: int) -> Hashable | None:
        if not all(ack.state for ack in plane.acks):
            return None
        if all(ack.state >= FlowState.COMPLETE for ack in plane.acks):  # or endless
            return group  # datagrams may pause for as long as they like
        files = [ack for ack in plane.acks if FlowState.ENDLESS not in ack.state]
        return tuple((ack.session, ack.base, ack.bitmap) for ack in files)

    def is_finished(self, plane: ControlPlane, group: int) -> bool:
        return all(FlowState.COMPLETE in ack.state for ack in plane.acks)

    def report(self) -> list[dict[str, Any]]:
        sent = [
            {
                "index": self._index[flow],
                "packets_sent": sender.packets_sent,
                "packets_lost": sender.packets_lost,
                "datagrams_dropped": self.ends.queues[flow].dropped,
            }
            for flow, sender in self._senders.items()
        ]
        received = [
            {
                "index": self._index[flow],
                "received": inbox.path and str(inbox.path),
                "bytes_received": inbox.bytes_received,
            }
            for flow, inbox in self.ends.inboxes.items()
        ]
        return sent + received

    def close(self) -> None:
        self.ends.close()
