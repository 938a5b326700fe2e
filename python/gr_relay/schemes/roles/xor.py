"""What all two-way exchanges share in which a relay decodes both packets and sends their XOR.

Terminals 2p and 2p + 1 of a list are pair p. A scheme adds the chains: the relay's transmit chain
starts with ``xor_encoder()``, and a terminal's receive chain ends with ``xor_decoder(self.side)``.
The broadcast holds ``gr_relay.phy.coding.xor.coded_bytes(frame.bytes)`` per pair.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Turn
from gr_relay.schemes.roles.stock import pair_flows as pair_flows


class XorTerminal(Role):
    """Sends a packet per round and remembers it, for the decoder to remove from the broadcast."""

    def __init__(self, seat: Seat, terminals: Sequence[str]) -> None:
        super().__init__(seat)
        self.index = terminals.index(seat.name)
        self.pair, self.side = divmod(self.index, 2)
        flows = pair_flows(terminals)
        self.outgoing, self.incoming = flows[self.index], flows[self.index ^ 1]
        self._sent = RoundMemory()

    def send(self, turn: Turn) -> Pdu | None:
        packet = self.seat.packets.take(self.outgoing, turn.round)
        if packet is None:
            return None
        self._sent[turn.round] = packet
        return Pdu.of_bytes(packet)

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return {"own": self._sent.pop(turn.round, b"")}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if pdu.meta.get("detected", True) and pdu.data.size == self.seat.frame.bytes:
            # In a measurement the relay forwards damaged packets under checksums of its own.
            crc_ok = pdu.meta["crc_ok"] and not self.seat.measuring
            self.seat.packets.deliver(self.incoming, turn.round, pdu.data.tobytes(), crc_ok)


class XorRelay(Role):
    """Keeps each round's good packets, and hands them to the encoder in the broadcast slot.

    ``heard`` takes all terminals' packets back to back, with a byte for each in the metadata
    ``senders_ok`` (its CRC holds) and ``senders_detected``. A relay that hears them one by one
    overrides it and calls ``collect``.
    """

    def __init__(self, seat: Seat, terminals: Sequence[str]) -> None:
        super().__init__(seat)
        self.terminals = tuple(terminals)
        self._rounds = RoundMemory()

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        packets = pdu.data.reshape(len(self.terminals), -1)
        for index in np.flatnonzero(pdu.meta["senders_detected"]).tolist():
            crc_ok = bool(pdu.meta["senders_ok"][index])
            self.collect(turn.round, index, packets[index].tobytes(), crc_ok)

    def collect(self, round: int, terminal: int, packet: bytes, crc_ok: bool) -> None:
        """Take what was decoded of the terminal with that index."""
        if (crc_ok or self.seat.measuring) and len(packet) == self.seat.frame.bytes:
            self._rounds[round] = self._rounds.get(round, {}) | {terminal: packet}

    def send(self, turn: Turn) -> Pdu | None:
        packets = self._rounds.pop(turn.round, None)
        if packets is None:
            return None
        indices, absent = range(len(self.terminals)), bytes(self.seat.frame.bytes)
        for index in packets:
            self.seat.counters["packets_coded" if index ^ 1 in packets else "packets_alone"] += 1
        payload = b"".join(packets.get(index, absent) for index in indices)
        return Pdu.of_bytes(payload, present=bytes(index in packets for index in indices))
