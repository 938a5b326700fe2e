"""``coop-ofdma`` on radios: the network, and the roles of its three nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

import gr_relay
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.coop_ofdma.base_stages import BaseStages
from gr_relay.schemes.coop_ofdma.cycle import STRONG, WEAK
from gr_relay.schemes.coop_ofdma.layout import Layout
from gr_relay.schemes.coop_ofdma.settings import CoopOfdmaSettings
from gr_relay.schemes.coop_ofdma.user_stages import UserStages
from gr_relay.support.errors import InputError

USER_NAMES, BASE = ("user1", "user2"), "base"
FLOWS = tuple(Flow(name, BASE) for name in USER_NAMES)

_WEIGHT_STEPS = 255
"""A report holds alpha and beta in one byte each."""


def network(scenario: Setup) -> Network:
    settings: CoopOfdmaSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    layout, bursts = Layout(settings, scenario.frame), settings.bursts
    forwarded = {burst.source for burst in bursts}
    slots = tuple(
        Slot(
            burst.name,
            layout.slot.samples,
            senders=(USER_NAMES[burst.sender],),
            listeners=(BASE, USER_NAMES[burst.partner]) if burst in forwarded else (BASE,),
            # A slot's second burst needs nothing that its first has not waited for.
            waits=burst.source is not None and burst.name.endswith("a"),
            prefix=layout.prefix,
        )
        for burst in bursts
    )
    uplink = settings.profile(settings.channel)
    links = (
        Link(USER_NAMES[STRONG], BASE, uplink),
        Link(USER_NAMES[WEAK], BASE, uplink, -settings.weak_loss_db),
        Link(
            *USER_NAMES,
            settings.profile(settings.inter_channel),
            settings.inter_snr_db - scenario.snr_db,
        ),
    )
    stations = (*map(Station, USER_NAMES), Station(BASE, report_bytes=2 * settings.allocates))
    counted = tuple(FLOWS[user] for user in settings.reported_users)
    return Network(stations, links, FLOWS, slots, BASE, layout.frames, counted_flows=counted)


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    settings = scenario.settings
    if settings.fades_strong or settings.fades_weak:
        raise InputError(
            "fades_strong and fades_weak are for `simulate`: no radio channel fades single "
            "subcarriers. Set them to 0, and weaken the weak user with weak_loss_db."
        )
    if settings.width % 4 or settings.width < 8:
        raise InputError(
            "on radios active_subcarriers must be a multiple of 4, from 8 up: each set holds "
            "the pilots of both users"
        )


def role(seat: Seat) -> Role:
    return BaseStation(seat) if seat.name == BASE else User(seat)


class User(Role):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._flow = FLOWS[USER_NAMES.index(seat.name)]
        self._layout = Layout(seat.settings, seat.frame)
        self._stages = UserStages(self._layout)
        self._weights = np.array(seat.settings.weights)
        self._packets = RoundMemory()
        self._overheard = {name: RoundMemory() for name in self._layout.bursts}
        self._echo_power = 0.0

    def receive_chain(self) -> Mapping[str, Stage]:
        return {"amplifier": self._stages.overhear}

    def transmit_chain(self) -> Mapping[str, Stage]:
        settings = self.seat.settings
        return {
            "encoder": self._stages.encode,
            "precoder": gr_relay.inter_block_precoder(settings.group_size, settings.precoding),
            "grouper": gr_relay.subcarrier_grouper(settings.width, settings.group_size),
            "modulator": self._stages.modulate,
        }

    def send(self, turn: Turn) -> Pdu | None:
        burst = self._layout.bursts[turn.slot]
        if burst.block == 0 and burst.source is None:
            self._packets[turn.round] = self.seat.packets.take(self._flow, turn.round)
        packet = None if burst.block is None else self._packets.get(turn.round)
        heard = self._overheard[burst.source.name].pop(turn.round, {}) if burst.source else {}
        if packet is None and not heard:
            return None
        self.seat.counters["bursts_forwarded"] += bool(heard)
        return Pdu.of_bytes(packet or b"", weights=self._weights, **heard)

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if not pdu.data.size:
            return
        kept: dict[str, Any] = {"heard": pdu.data}
        if "loop" in pdu.meta:
            kept["loop"] = pdu.meta["loop"]
            self.seat.counters["echoes_measured"] += 1
            self._echo_power += pdu.meta["echo_power"]
        self._overheard[turn.slot][turn.round] = kept

    def reported(self, sender: str, report: bytes) -> None:
        if sender == BASE and len(report) == len(self._weights):
            self._weights = np.frombuffer(report, np.uint8) / _WEIGHT_STEPS
            self.seat.counters["weights_received"] += 1

    def figures(self) -> Mapping[str, float]:
        echoes = self.seat.counters["echoes_measured"]
        return {"echo_db": 10 * np.log10(self._echo_power / echoes)} if echoes else {}


class BaseStation(Role):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._report = b""
        self._weight_sums = np.zeros(2)

    def receive_chain(self) -> Mapping[str, Stage]:
        settings = self.seat.settings
        stages = BaseStages(Layout(settings, self.seat.frame))
        groups = gr_relay.group_decoder(
            settings.width, settings.group_size, settings.precoding, settings.modulation
        )
        return {"estimator": stages.estimate, "groups": groups, "decoder": stages.decode}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if "weights" in pdu.meta:
            self._report = bytes(round(weight * _WEIGHT_STEPS) for weight in pdu.meta["weights"])
            self._weight_sums += pdu.meta["weights"]
            self.seat.counters["allocations"] += 1
        if "whole" in pdu.meta:
            packets = pdu.data.reshape(len(FLOWS), -1)
            for user in np.flatnonzero(pdu.meta["present"]):
                whole = bool(pdu.meta["whole"][user])
                self.seat.packets.deliver(FLOWS[user], turn.round, packets[user].tobytes(), whole)

    def report(self) -> bytes:
        return self._report

    def figures(self) -> Mapping[str, float]:
        if not (count := self.seat.counters["allocations"]):
            return {}
        return dict(zip(("mean_alpha", "mean_beta"), self._weight_sums / count, strict=True))
