"""``fbmc-two-way-df`` on radios: both terminals' slot, then the relay's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import gr_relay
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.fbmc_two_way_df.link import TwoWayLink
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.stages import Stages
from gr_relay.schemes.roles.xor import XorRelay, XorTerminal, pair_flows
from gr_relay.support.errors import InputError

TERMINALS, RELAY = ("terminal1", "terminal2"), "relay"
_NO_REPORT: Mapping[str, Any] = {"report": b"", "report_number": 0}
_REPORT_ROUNDS = 128  # an older report's number may soon stand for another


def network(scenario: Setup) -> Network:
    settings: TwoWayDfSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    link = TwoWayLink(settings, scenario.frame.bytes, scenario.frame.code)
    return Network(
        stations=tuple(map(Station, (*TERMINALS, RELAY))),
        links=tuple(
            Link(name, RELAY, settings.profile, reciprocal=settings.reciprocal)
            for name in TERMINALS
        ),
        flows=pair_flows(TERMINALS),
        slots=(
            Slot("access", link.access.samples, TERMINALS, (RELAY,)),
            Slot("broadcast", link.broadcast.samples, (RELAY,), TERMINALS),
        ),
        master=RELAY,
        frame_format=FrameFormat("fbmc", settings.subcarriers, settings.used),
    )


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    settings: TwoWayDfSettings = scenario.settings
    reasons = {
        "link": (not settings.link, "radios have nothing but the link"),
        "link_code": (scenario.is_given("link_code"), "on radios the code is frame.code"),
        "phase": (settings.phase != "both", "an exchange takes both slots"),
        "ma_fraction": (settings.ma_fraction != 0.5, "each slot is as long as its burst"),
        "rate_ratio": (settings.rate_ratio != 1, "both terminals send packets of one size"),
        "ofdm_isi": (settings.ofdm_isi, "it belongs to the OFDM baseline"),
    }
    for key, (refused, reason) in reasons.items():
        if refused:
            raise InputError(f"that value of {key} is for `simulate`: {reason}. Remove it.")
    if 4 * settings.used > 3 * settings.subcarriers:
        raise InputError(
            "radios need a guard band: set active_subcarriers to "
            f"{3 * settings.subcarriers // 4} or less"
        )


def role(seat: Seat) -> Role:
    stages = Stages(TwoWayLink(seat.settings, seat.frame.bytes, seat.frame.code))
    return Relay(seat, stages) if seat.name == RELAY else Terminal(seat, stages)


class Terminal(XorTerminal):
    """Sends each packet through filters for the newest report that it has heard."""

    def __init__(self, seat: Seat, stages: Stages) -> None:
        super().__init__(seat, TERMINALS)
        self._stages = stages
        self._report = _NO_REPORT
        self._report_round = 0

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {"pre_equalizer": partial(self._stages.pre_equalizer, self.index)}

    def receive_chain(self) -> Mapping[str, Stage]:
        return {"equalizer": self._stages.equalizer, "xor": gr_relay.xor_decoder(self.side)}

    def send(self, turn: Turn) -> Pdu | None:
        pdu = super().send(turn)
        if pdu is None:
            return None
        if not 0 <= turn.round - self._report_round <= _REPORT_ROUNDS:
            self._report = _NO_REPORT
        if self._report is not _NO_REPORT:
            self.seat.counters["bursts_with_report"] += 1
        return pdu.replace(pdu.data, **self._report)

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        super().heard(turn, pdu)
        if "report" in pdu.meta:
            self._report = {key: pdu.meta[key] for key in _NO_REPORT}
            self._report_round = turn.round


class Relay(XorRelay):
    """Broadcasts the XOR of what it decoded, with its newest estimate of both channels."""

    def __init__(self, seat: Seat, stages: Stages) -> None:
        super().__init__(seat, TERMINALS)
        self._stages = stages
        self._report = _NO_REPORT
        self._has_news = False
        self._error_sum, self._errors = 0.0, 0

    def receive_chain(self) -> Mapping[str, Stage]:
        return {"successive_decoder": self._stages.successive_decoder}

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {"xor": gr_relay.xor_encoder(), "modulator": self._stages.modulator}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        super().heard(turn, pdu)
        self._report = {key: pdu.meta[key] for key in _NO_REPORT}
        self._has_news = pdu.meta["stage"] != "detection"
        self._error_sum += float(pdu.meta["report_errors"].sum())
        self._errors += len(pdu.meta["report_errors"])

    def send(self, turn: Turn) -> Pdu | None:
        pdu = super().send(turn)
        if pdu is None and self._has_news:  # terminals that collide need the report most
            pdu = Pdu(np.zeros(2 * self.seat.frame.bytes, np.uint8), {"present": bytes(2)})
        self._has_news = False
        return None if pdu is None else pdu.replace(pdu.data, **self._report)

    def figures(self) -> Mapping[str, float]:
        if self._error_sum <= 0:
            return {}
        return {"report_error_db": 10 * math.log10(self._error_sum / self._errors)}
