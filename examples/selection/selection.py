"""Selection relaying: the relay forwards what passes its CRC, and else the source repeats it."""

from typing import Literal

import numpy as np
from pydantic import Field

import gr_relay
from gr_relay.channel.fading import add_noise, draw_taps
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.schemes import Flow, Link, Network, Scheme, Slot, Station
from gr_relay.schemes.api.role import RoundMemory
from gr_relay.schemes.api.simulation import BER, PER, Errors, Simulation
from gr_relay.schemes.roles.frames import FrameReceiver, FrameSender, expected_frame
from gr_relay.support.settings import Settings

FLOW = Flow("source", "destination")
FADING = delay_profile("rayleigh")
REPEAT = b"R"


class SelectionSettings(Settings):
    modulation: Literal["bpsk", "qpsk", "16qam"] = Field("qpsk", description="The constellation.")


class SelectionSimulation(Simulation):
    def run(self, rng, trials, snr_db):
        codec = PacketCodec(16, self.settings.modulation, "none")
        sent = rng.integers(256, size=(trials, codec.n_bytes), dtype=np.uint8)
        symbols = codec.encode(sent)
        to_relay, direct, from_relay = draw_taps(rng, FADING, 1, (3, trials)) * 10 ** (snr_db / 20)

        def hear(gain):
            return codec.llrs(add_noise(rng, gain * symbols) / gain, abs(gain) ** 2)

        relay_has_it = codec.decode_llrs(hear(to_relay)).crc_ok[:, None]
        second_copy = hear(np.where(relay_has_it, from_relay, direct))
        decided = codec.decode_llrs(hear(direct) + second_copy).payload
        errors = Errors.in_bits(sent, decided, 8)
        return {BER: errors, PER: errors.any()}


def network(scenario):
    frames, modulation = FrameFormat("ofdm"), scenario.settings.modulation
    packet = frames.burst_samples(scenario.frame.bytes, modulation, scenario.frame.code)
    verdict = frames.burst_samples(len(REPEAT), "bpsk", "conv")
    pairs = ("source", "relay"), ("relay", "destination"), ("source", "destination")
    return Network(
        stations=(Station("source"), Station("relay"), Station("destination")),
        links=tuple(Link(*pair, FADING) for pair in pairs),
        flows=(FLOW,),
        slots=(
            Slot("first", packet, senders=("source",), listeners=("relay", "destination")),
            Slot("verdict", verdict, senders=("relay",), listeners=("source",)),
            Slot("second", packet, senders=("source", "relay"), listeners=("destination",)),
        ),
        master="source",
        frame_format=frames,
    )


class Sender(FrameSender):
    """Source and relay both keep a round's packet, in case its second copy falls to them."""

    def __init__(self, seat):
        super().__init__(seat, FLOW, seat.settings.modulation)
        self.kept, self.my_turn = RoundMemory(), RoundMemory()

    def receive_chain(self):
        frames = self.seat.network.frame_format
        return {"decoder": gr_relay.frame_decoder(frames, self.seat.sample_rate)}

    def heard(self, turn, pdu):
        if pdu.meta["crc_ok"]:  # the packet at the relay, or its verdict at the source
            self.my_turn[turn.round] = True
            if turn.slot == "first":
                self.kept[turn.round] = pdu

    def send(self, turn):
        if turn.slot == "first":
            self.kept[turn.round] = super().send(turn)
            return self.kept[turn.round]
        if turn.slot == "verdict":
            verdict = gr_relay.Pdu.of_bytes(REPEAT, modulation="bpsk", code="conv")
            return None if turn.round in self.my_turn else verdict
        return self.kept.get(turn.round) if turn.round in self.my_turn else None


class Destination(FrameReceiver):
    def receive_chain(self):
        frames = self.seat.network.frame_format
        decoder = gr_relay.frame_decoder(frames, self.seat.sample_rate, soft=True)
        return {"decoder": decoder, "combiner": gr_relay.soft_combiner(frames)}

    def listen(self, turn):
        return expected_frame(self.seat, self.modulation)


def role(seat):
    if seat.name == "destination":
        return Destination(seat, FLOW, seat.settings.modulation)
    return Sender(seat)


SCHEME = Scheme("selection", __doc__, SelectionSettings, SelectionSimulation, network, role)
