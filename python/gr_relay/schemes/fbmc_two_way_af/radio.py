"""``fbmc-two-way-af`` on radios: both terminals' slot, then the relay's."""

from __future__ import annotations

from collections.abc import Mapping

import gr_relay
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.echo import EchoCanceller
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.fbmc_two_way_af.modem import Amplifier, Detector, Modem
from gr_relay.schemes.fbmc_two_way_af.settings import TwoWayAfSettings
from gr_relay.schemes.roles.echo import EchoingTerminal
from gr_relay.schemes.roles.frames import FrameForwarder
from gr_relay.support.errors import InputError

TERMINALS, RELAY = ("terminal-a", "terminal-b"), "relay"
FLOWS = (Flow(*TERMINALS), Flow(*reversed(TERMINALS)))
_FEWEST_SUBCARRIERS, _FEWEST_ACTIVE = 16, 6


def network(scenario: Setup) -> Network:
    settings: TwoWayAfSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    samples = Modem(settings, scenario.frame).slot.samples
    return Network(
        stations=tuple(map(Station, (*TERMINALS, RELAY))),
        links=tuple(Link(name, RELAY, settings.profile) for name in TERMINALS),
        flows=FLOWS,
        slots=(
            Slot("access", samples, TERMINALS, (RELAY,)),
            Slot("broadcast", samples, (RELAY,), TERMINALS, amplified=True),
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
    for reason, applies in refusals.items():
        if applies:
            raise InputError(reason)


def role(seat: Seat) -> Role:
    return Relay(seat, "qpsk") if seat.name == RELAY else Terminal(seat)


class Relay(FrameForwarder):
    def receive_chain(self) -> Mapping[str, Stage]:
        return {"amplifier": Amplifier(Modem(self.seat.settings, self.seat.frame))}


class Terminal(EchoingTerminal):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat, FLOWS)
        self._modem = Modem(seat.settings, seat.frame)
        self._echoes = 0
        self._sums = {"echo_db": 0.0, "echo_cfo_hz": 0.0, "echo_arrival": 0.0}

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {"modulator": self._modulate}

    def receive_chain(self) -> Mapping[str, Stage]:
        return {
            "own burst": self._recall,
            "canceller": gr_relay.echo_canceller(self.seat.sample_rate),
            "detector": Detector(self._modem, 1 - self.side, EchoCanceller()),
        }

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if not pdu.meta["detected"]:
            return
        whole, iterations = pdu.meta["crc_ok"], pdu.meta["iterations"]
        self.deliver(turn, pdu)
        self.seat.counters["sic_iterations"] += iterations
        self.seat.counters["saved_by_sic"] += whole and iterations > 0
        if pdu.meta["cancelled"]:
            self._echoes += 1
            for name in self._sums:
                self._sums[name] += pdu.meta[name]

    def figures(self) -> Mapping[str, float]:
        """The means of what the canceller found, over the rounds in which both terminals sent."""
        return {name: total / self._echoes for name, total in self._sums.items() if self._echoes}

    def _modulate(self, pdu: Pdu) -> Pdu:
        return pdu.replace(self._modem.burst(self.side, pdu.data.tobytes()))

    def _recall(self, window: Pdu) -> Pdu:
        if "own_packet" not in window.meta:
            return window
        own = self._modem.burst(self.side, window.meta["own_packet"].tobytes())
        return window.replace(window.data, own=own)
