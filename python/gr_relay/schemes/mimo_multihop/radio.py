"""``mimo-multihop`` on radios: a slot for each hop, and one for the report on its channel."""

import math
from itertools import pairwise

import gr_relay
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.mimo_multihop import processing
from gr_relay.schemes.mimo_multihop.settings import MimoSettings
from gr_relay.schemes.roles.stock import Forwarder, Receiver, Sender, StockRole

SOURCE, DESTINATION = "source", "destination"


def network(scenario: Setup) -> Network:
    settings: MimoSettings = scenario.settings
    own_rate = scenario.is_given("sample_rate") and settings.sample_rate != scenario.radio.rate
    one_path = scenario.air.channel == "awgn" and scenario.radio.uses_air
    refuse(
        {
            "sample_rate is for `simulate`: on radios, set radio.rate in its place.": own_rate,
            "air.channel=awgn gives all antenna pairs the same path, which carries one stream. "
            "Set streams=1, or choose a channel that fades.": one_path and settings.streams > 1,
        }
    )
    names = (SOURCE, *(f"relay{number}" for number in range(1, settings.hops)), DESTINATION)
    stations = tuple(Station(name, settings.tx_antennas, settings.rx_antennas) for name in names)
    profile, gain_db = delay_profile(settings.channel), 10 * math.log10(settings.hop_gain)
    links = tuple(Link(*ends, profile, gain_db) for ends in pairwise(names))
    codec = PacketCodec(scenario.frame.bytes, settings.modulation, scenario.frame.code)
    layout, feedback = processing.hop_slot(settings, codec), processing.feedback_link(settings)
    slots = []
    for number, (sender, receiver) in enumerate(pairwise(names), 1):
        slots.append(Slot.of(f"hop{number}", layout, (sender,), (receiver,), codec))
        slots.append(Slot.feedback(f"feedback{number}", feedback, receiver, (sender,)))
    frames = FrameFormat(
        settings.waveform, settings.subcarriers, settings.width, settings.cyclic_prefix
    )
    return Network(stations, links, (Flow(SOURCE, DESTINATION),), tuple(slots), SOURCE, frames)


class _Steering(StockRole):
    """Counts the packets that leave with and without a report on their hop."""

    def payload(self, turn: Turn) -> Pdu | None:
        if (pdu := super().payload(turn)) is not None:
            steered = math.isfinite(self.feedback.last_report)
            self.seat.counters["packets_steered" if steered else "packets_unsteered"] += 1
        return pdu


class Source(_Steering, Sender):
    pass


class Relay(_Steering, Forwarder):
    patience = 0.0  # a packet cannot wait here, and may get through unsteered


def role(seat: Seat) -> Role:
    settings: MimoSettings = seat.settings
    slot, codec = seat.network.slot("hop1").layout, seat.network.slot("hop1").codec
    link, place = seat.network.slot("feedback1").layout, seat.network.names.index(seat.name)
    assert codec is not None
    hop_in, hop_out, antennas = f"hop{place}", f"hop{place + 1}", settings.tx_antennas
    share = settings.streams**-0.5  # of the data; the streams train in turn, at full power
    hear: list[Stage] = [
        gr_relay.slot_demodulator(slot),
        gr_relay.channel_report(link, relative=True),
        gr_relay.stream_separator(
            slot, settings.modulation, settings.variant, settings.decoder, share
        ),
    ]
    send: list[Stage] = [
        gr_relay.channel_predictor(link, prediction="shape"),
        gr_relay.beamforming_precoder(slot, antennas, settings.variant, settings.iterations),
        gr_relay.slot_modulator(slot, 0, slot.ports, antennas, sounded=0, data_gain=share),
    ]
    if seat.name == SOURCE:
        encoder = gr_relay.packet_encoder(codec, length=slot.ports * slot.n_symbols)
        return Source(seat, {hop_out: [encoder, *send]})
    if seat.name == DESTINATION:
        return Receiver(seat, {hop_in: [*hear, gr_relay.packet_decoder(codec)]})
    relay = gr_relay.stream_relay(slot, codec, settings.relay, settings.relay_gain, seat.measuring)
    return Relay(seat, {hop_in: [*hear, relay], hop_out: send}, keeps=["amplitudes"])
