"""The terminal of a two-way exchange through relays that amplify."""

from collections.abc import Mapping, Sequence
from typing import Any

from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Turn


class EchoingTerminal(Role):
    """Hands each round's packet to its receive chain as ``own_packet``, to cancel its echo with."""

    def __init__(self, seat: Seat, flows: Sequence[Flow]) -> None:
        super().__init__(seat)
        self.side = [flow.sender for flow in flows].index(seat.name)
        self._outgoing, self._incoming = flows[self.side], flows[1 - self.side]
        self._sent = RoundMemory()

    def send(self, turn: Turn) -> Pdu | None:
        packet = self.seat.packets.take(self._outgoing, turn.round)
        if packet is None:
            return None
        self._sent[turn.round] = packet
        return Pdu.of_bytes(packet)

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return {"own_packet": self._sent.pop(turn.round)} if turn.round in self._sent else {}

    def deliver(self, turn: Turn, pdu: Pdu) -> None:
        """Hand over the partner's packet."""
        self.seat.packets.deliver(
            self._incoming, turn.round, pdu.data.tobytes(), pdu.meta["crc_ok"]
        )
