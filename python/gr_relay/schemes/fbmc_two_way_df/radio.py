"""``fbmc-two-way-df`` on radios: both terminals' slot, then the relay's XOR and its report."""

import math

import gr_relay
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Link, Network, Slot, Station
from gr_relay.schemes.api.role import Chains, Role, Seat, Turn
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.fbmc_two_way_df.processing import layouts
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.roles.stock import Terminal, XorForwarder, pair_flows

TERMINALS, RELAY = ("terminal1", "terminal2"), "relay"


def network(scenario: Setup) -> Network:
    settings: TwoWayDfSettings = scenario.settings
    simulated = "that value of {} is for `simulate`: {}. Remove it.".format
    refuse(
        {
            simulated("link", "radios have nothing but the link"): not settings.link,
            simulated("link_code", "on radios the code is frame.code"): scenario.is_given(
                "link_code"
            ),
            simulated("phase", "an exchange takes both slots"): settings.phase != "both",
            simulated("ma_fraction", "each slot is as long as its burst"): settings.ma_fraction
            != 0.5,
            simulated("rate_ratio", "both terminals send packets of one size"): settings.rate_ratio
            != 1,
            simulated("ofdm_isi", "it belongs to the OFDM baseline"): settings.ofdm_isi,
            "radios need a guard band: set active_subcarriers to "
            f"{3 * settings.subcarriers // 4} or less": 4 * settings.used
            > 3 * settings.subcarriers,
        }
    )
    slots = layouts(settings, scenario.frame.bytes, scenario.frame.code)
    return Network(
        stations=tuple(map(Station, (*TERMINALS, RELAY))),
        links=tuple(
            Link(name, RELAY, settings.profile, reciprocal=settings.reciprocal)
            for name in TERMINALS
        ),
        flows=pair_flows(TERMINALS),
        slots=(
            Slot.of("access", slots.access, TERMINALS, (RELAY,), slots.codec),
            Slot.of("broadcast", slots.broadcast, (RELAY,), TERMINALS, slots.xor_codec),
            Slot.feedback("feedback", slots.feedback, RELAY, TERMINALS),
        ),
        master=RELAY,
        frame_format=FrameFormat("fbmc", settings.subcarriers, settings.used),
    )


def role(seat: Seat) -> Role:
    settings: TwoWayDfSettings = seat.settings
    access, codec, broadcast, xor_codec, link = layouts(settings, seat.frame.bytes, seat.frame.code)
    if seat.name == RELAY:
        hears = [
            gr_relay.slot_demodulator(access, keeps="burst"),
            gr_relay.sounding_predictor(link),
            gr_relay.channel_report(link, relative=True),
            gr_relay.pre_equalizer_lookup(access, link, settings.taps, settings.power),
            gr_relay.successive_decoder(access, codec, settings.relay_taps),
        ]
        sends = [
            gr_relay.xor_encoder(),
            gr_relay.packet_encoder(xor_codec),
            gr_relay.slot_modulator(broadcast),
        ]
        return XorForwarder(seat, {"access": hears, "broadcast": sends})
    side = TERMINALS.index(seat.name)
    sends = [
        gr_relay.packet_encoder(codec, side),
        gr_relay.pre_equalizer_design(access, link, side, settings.taps, settings.power),
        gr_relay.multitap_modulator(access, side),
    ]
    hears = [
        gr_relay.slot_demodulator(broadcast, keeps="burst"),
        gr_relay.multitap_equalizer(broadcast, settings.taps),
        gr_relay.packet_decoder(xor_codec),
        gr_relay.xor_decoder(side),
    ]
    return ReportedTerminal(seat, {"access": sends, "broadcast": hears})


class ReportedTerminal(Terminal):
    """Counts the bursts that it sends once the relay has reported on it."""

    def __init__(self, seat: Seat, chains: Chains) -> None:
        super().__init__(seat, chains)
        self.side = self.index = TERMINALS.index(seat.name)

    def send(self, turn: Turn) -> Pdu | None:
        pdu = super().send(turn)
        self.seat.counters["bursts_with_report"] += math.isfinite(self.feedback.last_report)
        return pdu
