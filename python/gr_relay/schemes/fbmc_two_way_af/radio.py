"""``fbmc-two-way-af`` on radios: both terminals' slot, then the relay's."""

from __future__ import annotations

import gr_relay
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.schemes.api.network import Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.fbmc_two_way_af.processing import layout
from gr_relay.schemes.fbmc_two_way_af.settings import TwoWayAfSettings
from gr_relay.schemes.roles.stock import Forwarder, Terminal, pair_flows

TERMINALS, RELAY = ("terminal-a", "terminal-b"), "relay"
_FEWEST_SUBCARRIERS, _FEWEST_ACTIVE = 16, 6


def network(scenario: Setup) -> Network:
    settings: TwoWayAfSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    slot, codec = layout(settings, scenario.frame)
    return Network(
        stations=tuple(map(Station, (*TERMINALS, RELAY))),
        links=tuple(Link(name, RELAY, settings.profile) for name in TERMINALS),
        flows=pair_flows(TERMINALS),
        slots=(
            Slot.of("access", slot, TERMINALS, (RELAY,), codec),
            Slot.of("broadcast", slot, (RELAY,), TERMINALS, codec, amplified=True),
        ),
        master=RELAY,
        frame_format=FrameFormat("fbmc", settings.subcarriers, settings.active_subcarriers),
    )


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    settings: TwoWayAfSettings = scenario.settings
    given, code = scenario.is_given, scenario.frame.code
    refusals = {
        "relay=none is a baseline for `simulate`. For a direct link on radios, run one-way with "
        "relay=none.": settings.relay == "none",
        "relay_gain=unit is for `simulate`: a radio has to make up for the path loss. Use fixed "
        "or variable.": settings.relay_gain == "unit",
        "variant=genie is for `simulate`: a radio does not know its partner's symbols. Use sic or "
        "one-tap.": settings.variant == "genie",
        "preamble_symbols is for `simulate`: radios send two training symbols each, and fit the "
        "channels to the whole burst. Remove it.": given("preamble_symbols"),
        "sample_rate is for `simulate`. On radios, set radio.rate.": (
            given("sample_rate") and settings.sample_rate != scenario.radio.rate
        ),
        f"coding={settings.coding} contradicts frame.code={code}, which radios follow. Set "
        f"frame.code={settings.coding}.": given("coding") and settings.coding != code,
        f"on radios the training needs subcarriers={_FEWEST_SUBCARRIERS} and "
        f"active_subcarriers={_FEWEST_ACTIVE}, or more": (
            settings.subcarriers < _FEWEST_SUBCARRIERS
            or settings.active_subcarriers < _FEWEST_ACTIVE
        ),
    }
    refuse(refusals)


def role(seat: Seat) -> Role:
    settings: TwoWayAfSettings = seat.settings
    slot, codec = layout(settings, seat.frame)
    if seat.name == RELAY:
        return Forwarder(seat, {"access": [gr_relay.slot_amplifier(slot, settings.relay_gain)]})
    own = TERMINALS.index(seat.name)
    sending = [gr_relay.packet_encoder(codec, own), gr_relay.slot_modulator(slot, own)]
    hearing = [
        gr_relay.own_burst(codec, slot, own),
        gr_relay.echo_canceller(seat.sample_rate),
        gr_relay.slot_demodulator(slot, keeps="burst"),
        gr_relay.fbmc_one_tap_detector(slot, 1 - own),
        gr_relay.fbmc_sic_decoder(codec, slot, 1 - own, settings.cancellations),
    ]
    return Terminal(seat, {"access": sending, "broadcast": hearing})
