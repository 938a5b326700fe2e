"""Two terminals beam their packets at a relay in turn, and it broadcasts the XOR of both."""

from typing import Literal

import numpy as np
from pydantic import Field

import gr_relay as relay
from gr_relay.channel.fading import add_noise, complex_noise
from gr_relay.phy.coding.xor import coded_bytes
from gr_relay.schemes import Link, Network, Scheme, Slot, Station
from gr_relay.schemes.api.simulation import BER, Errors, Simulation, random_labels
from gr_relay.schemes.roles import Terminal, XorForwarder, pair_flows
from gr_relay.support.settings import Settings

TERMINALS = ("a", "b")
HALF_POWER = {"data_gain": 0.5**0.5, "training_gain": 0.5**0.5}  # on each of two antennas


class BeamSettings(Settings):
    modulation: Literal["bpsk", "qpsk", "16qam"] = Field("qpsk", description="The constellation.")


class BeamSimulation(Simulation):
    def run(self, rng, trials, snr_db):
        qam = relay.Constellation(self.settings.modulation)
        sent = random_labels(rng, (2, trials, 16), qam.bits_per_symbol)
        up, down = abs(complex_noise(rng, (2, 2, trials, 2)))  # a gain for each of two antennas

        def hop(labels, gain):
            level = gain[..., None] * 10 ** (snr_db / 20)
            return qam.slice(add_noise(rng, level * qam.map(labels)) / level)

        from_a, from_b = hop(sent, up.sum(-1) / 2**0.5)  # both antennas arrive in phase
        xor = hop(from_a ^ from_b, np.linalg.norm(down, axis=-1))  # and combine what they hear
        return {BER: Errors.in_bits(sent[1], xor[0] ^ sent[0], qam.bits_per_symbol)}


def network(scenario):
    ofdm, frame, qam = relay.Ofdm(128, 72), scenario.frame, scenario.settings.modulation
    packet = relay.PacketCodec(frame.bytes, qam, frame.code)
    xor = relay.PacketCodec(coded_bytes(frame.bytes), qam, frame.code)
    up = relay.SharedSlot(ofdm, ports=2, n_symbols=packet.n_symbols, sounded=4)
    down = relay.SharedSlot(ofdm, ports=1, n_symbols=xor.n_symbols)
    feedback = relay.FeedbackLink(ofdm, senders=2, taps=4, tx_antennas=2)
    return Network(
        stations=(*(Station(name, 2, 2) for name in TERMINALS), Station("relay")),
        links=tuple(Link(name, "relay", relay.delay_profile("rayleigh")) for name in TERMINALS),
        flows=pair_flows(TERMINALS),
        slots=(
            *(Slot.of(name, up, (name,), ("relay",), packet, waits=False) for name in TERMINALS),
            Slot.feedback("feedback", feedback, "relay", TERMINALS),
            Slot.of("broadcast", down, ("relay",), TERMINALS, xor),
        ),
        master="relay",
        frame_format=relay.FrameFormat("ofdm"),
    )


def role(seat):
    up, _, feedback, down = seat.network.slots
    if seat.name == "relay":
        hear = [
            relay.slot_demodulator(up.layout),
            relay.channel_report(feedback.layout),
            relay.slot_detector(up.layout, last_slot="b"),
            relay.packet_decoder(up.codec, senders=2),
        ]
        send = [
            relay.xor_encoder(),
            relay.packet_encoder(down.codec),
            relay.slot_modulator(down.layout),
        ]
        return XorForwarder(seat, {TERMINALS: hear, "broadcast": send})
    side = TERMINALS.index(seat.name)
    send = [
        relay.packet_encoder(up.codec, side),
        relay.channel_predictor(feedback.layout, side, "shape"),
        relay.phase_precoder(),
        relay.slot_modulator(up.layout, side, antennas=2, sounded=2 * side, **HALF_POWER),
    ]
    hear = [
        relay.slot_demodulator(down.layout),
        relay.slot_detector(down.layout),
        relay.packet_decoder(down.codec),
        relay.xor_decoder(side),
    ]
    return Terminal(seat, {seat.name: send, "broadcast": hear})


DEFAULTS = {"air.fading": "continuous"}  # a new fade for each burst would leave nothing to report
SCHEME = Scheme("beams", __doc__, BeamSettings, BeamSimulation, network, role, DEFAULTS)
