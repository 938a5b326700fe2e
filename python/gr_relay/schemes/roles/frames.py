"""Roles for slots that hold one standard frame: send it, forward it, receive it."""

from collections.abc import Mapping
from typing import Any

import gr_relay
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Stage, Turn


def frame_header(seat: Seat, flow: Flow, round: int) -> dict[str, int]:
    """The metadata that fills a data frame's header."""
    names = seat.network.names
    ends = {"sender": names.index(flow.sender), "receiver": names.index(flow.receiver)}
    return ends | {"sequence": round & 0xFFFF}


def expected_frame(seat: Seat, modulation: str) -> dict[str, Any]:
    """The metadata with which a decoder needs no header: the slot plan says what will come."""
    return {"length": seat.frame.bytes, "modulation": modulation, "code": seat.frame.code}


class FrameSender(Role):
    """Sends a flow's packets, one frame per round."""

    def __init__(self, seat: Seat, flow: Flow, modulation: str) -> None:
        super().__init__(seat)
        self.flow = flow
        self.modulation = modulation

    def transmit_chain(self) -> Mapping[str, Stage]:
        frames = self.seat.network.frame_format
        return {"encoder": gr_relay.frame_encoder(frames, self.modulation, self.seat.frame.code)}

    def send(self, turn: Turn) -> Pdu | None:
        packet = self.seat.packets.take(self.flow, turn.round)
        if packet is None:
            return None
        return Pdu.of_bytes(packet, **frame_header(self.seat, self.flow, turn.round))


class FrameForwarder(Role):
    """Sends what its receive chain made of the round, unless that is marked ``forward`` false."""

    def __init__(self, seat: Seat, modulation: str) -> None:
        super().__init__(seat)
        self.modulation = modulation
        self._bursts = RoundMemory()

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return expected_frame(self.seat, self.modulation) if self.seat.measuring else {}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if pdu.meta.get("forward", True):
            self._bursts[turn.round] = Pdu(pdu.data)

    def send(self, turn: Turn) -> Pdu | None:
        return self._bursts.pop(turn.round, None)


class FrameReceiver(Role):
    """Decodes frames and delivers them. Of a round's copies it keeps the first that is whole."""

    def __init__(self, seat: Seat, flow: Flow, modulation: str) -> None:
        super().__init__(seat)
        self.flow = flow
        self.modulation = modulation
        self._whole = RoundMemory()

    def receive_chain(self) -> Mapping[str, Stage]:
        seat = self.seat
        return {"decoder": gr_relay.frame_decoder(seat.network.frame_format, seat.sample_rate)}

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return expected_frame(self.seat, self.modulation) if self.seat.measuring else {}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        whole = pdu.meta["crc_ok"]
        if (whole or pdu.meta["detected"]) and turn.round not in self._whole:
            self.seat.packets.deliver(self.flow, turn.round, pdu.data.tobytes(), whole)
            if whole:
                self._whole[turn.round] = True
