"""``multi-access`` on radios: the network, and the chains of its four nodes."""

import gr_relay
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.multi_access.processing import data_slot
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings
from gr_relay.schemes.roles.stock import Forwarder, Receiver, Sender

SOURCE_NAMES, RELAY, DESTINATION = ("source1", "source2"), "relay", "destination"
FLOWS = tuple(Flow(name, DESTINATION) for name in SOURCE_NAMES)


def network(scenario: Setup) -> Network:
    settings: MultiAccessSettings = scenario.settings
    noiseless = "relay_noise=off is for `simulate`: every radio has noise. Remove it."
    refuse({noiseless: not settings.relay_noise})
    codec = PacketCodec(scenario.frame.bytes, settings.modulation, scenario.frame.code)
    first, second = (data_slot(settings, codec.n_symbols, relayed) for relayed in (False, True))
    stations = [*map(Station, SOURCE_NAMES), Station(DESTINATION, 1, settings.destination_antennas)]
    listeners = (DESTINATION,) if settings.relay == "none" else (RELAY, DESTINATION)
    slots = [Slot.of("sources", first, SOURCE_NAMES, listeners, codec)]
    if settings.relay != "none":
        antennas = settings.relay_tx_antennas, settings.relay_rx_antennas
        stations.insert(SOURCES, Station(RELAY, *antennas))
        ends = (RELAY,), (DESTINATION,)
        slots.append(Slot.of("relay", second, *ends, codec, amplified=settings.amplifies))
    links = tuple(
        Link(sender, listener, delay_profile(settings.channel))
        for slot in slots
        for sender in slot.senders
        for listener in slot.listeners
    )
    if settings.aligns:
        slots.append(Slot.feedback("feedback", settings.make_feedback_link(), RELAY, SOURCE_NAMES))
    frames = FrameFormat(
        settings.waveform, settings.subcarriers, settings.active_subcarriers, settings.cyclic_prefix
    )
    master = listeners[0]  # the node at which the sources must arrive together
    return Network(tuple(stations), links, FLOWS, tuple(slots), master, frames, settings.aligns)


def role(seat: Seat) -> Role:
    return {RELAY: _relay, DESTINATION: _destination}.get(seat.name, _source)(seat)


def _source(seat: Seat) -> Role:
    slot, port = seat.network.slot("sources"), SOURCE_NAMES.index(seat.name)
    chain: list[Stage] = [gr_relay.packet_encoder(slot.codec, port)]
    if seat.settings.aligns:
        link, ahead = seat.network.slot("feedback").layout, slot.layout.ahead / seat.sample_rate
        chain += gr_relay.channel_predictor(link, port, "phase", ahead), gr_relay.phase_precoder()
    sounded = port if seat.settings.aligns else -1
    chain.append(gr_relay.slot_modulator(slot.layout, port, sounded=sounded))
    return Sender(seat, {"sources": chain})


def _relay(seat: Seat) -> Role:
    settings: MultiAccessSettings = seat.settings
    slot, antennas = seat.network.slot("sources"), settings.relay_tx_antennas
    choices = settings.relay, settings.variant, settings.equalizer
    unchecked = seat.measuring and seat.frame.code == "none"  # as in the simulator
    hearing: list[Stage] = [
        gr_relay.slot_demodulator(slot.layout, "burst" if settings.amplifies else "nothing"),
        gr_relay.multi_access_relay(
            slot.layout, slot.codec, *choices, antennas, settings.destination_antennas, unchecked
        ),
    ]
    if settings.aligns:
        hearing.insert(1, gr_relay.channel_report(seat.network.slot("feedback").layout))
        hearing.append(gr_relay.compute_forward(settings.modulation, settings.variant))
    sending = [gr_relay.slot_modulator(seat.network.slot("relay").layout, 0, SOURCES, antennas)]
    return Forwarder(seat, {"sources": hearing, "relay": sending}, keeps=("weights", "amplified"))


def _destination(seat: Seat) -> Role:
    slots = [slot for slot in seat.network.slots if DESTINATION in slot.listeners]
    solving = (
        gr_relay.slot_detector(slots[0].layout, seat.settings.equalizer, slots[-1].name),
        gr_relay.packet_decoder(slots[0].codec, 0, SOURCES),
    )
    return Destination(
        seat, {s.name: [gr_relay.slot_demodulator(s.layout), *solving] for s in slots}
    )


class Destination(Receiver):
    def take(self, turn: Turn, pdu: Pdu) -> None:
        super().take(turn, pdu)
        if "senders_ok" in pdu.meta:
            for crc_ok in pdu.meta["senders_ok"][pdu.meta["senders_detected"] > 0]:
                self.seat.counters["frames_solved" if crc_ok else "frames_unsolved"] += 1
