"""``coop-ofdma`` on radios: the network, and the roles of its three nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

import gr_relay
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.cooperation import STRONG, WEAK
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Chains, Role, RoundMemory, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.coop_ofdma.processing import slot_of
from gr_relay.schemes.coop_ofdma.settings import CoopOfdmaSettings
from gr_relay.schemes.roles.stock import Receiver, Sender

USER_NAMES, BASE = ("user1", "user2"), "base"
FLOWS = tuple(Flow(name, BASE) for name in USER_NAMES)

_WEIGHT_STEPS = 255
"""A report holds alpha and beta in one byte each."""


def network(scenario: Setup) -> Network:
    settings: CoopOfdmaSettings = scenario.settings
    refuse(
        {
            "fades_strong and fades_weak are for `simulate`: no radio channel fades single "
            "subcarriers. Set them to 0, and weaken the weak user with weak_loss_db.": (
                settings.fades_strong or settings.fades_weak
            ),
            "on radios active_subcarriers must be a multiple of 4, from 8 up: each set holds "
            "the pilots of both users": settings.width % 4 or settings.width < 8,
        }
    )
    codec = PacketCodec(scenario.frame.bytes, settings.modulation, scenario.frame.code)
    frames = FrameFormat("ofdm", settings.subcarriers, settings.width, settings.subcarriers // 4)
    forwarded = {burst.source for burst in settings.bursts}
    slots = tuple(
        Slot.of(
            burst.name,
            slot_of(burst, settings, codec),
            (USER_NAMES[burst.sender],),
            (BASE, USER_NAMES[burst.partner]) if burst in forwarded else (BASE,),
            codec,
            # A slot's second burst needs nothing that its first has not waited for.
            waits=burst.source is not None and burst.name.endswith("a"),
        )
        for burst in settings.bursts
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
    return Network(stations, links, FLOWS, slots, BASE, frames, counted_flows=counted)


def role(seat: Seat) -> Role:
    if seat.name == BASE:
        return BaseStation(seat)
    slots = (slot for slot in seat.network.slots if seat.name in slot.senders + slot.listeners)
    return User(seat, {slot.name: _user_chain(seat, slot) for slot in slots})


def _user_chain(seat: Seat, slot: Slot) -> list[Stage]:
    settings, layout = seat.settings, slot.layout
    if seat.name in slot.listeners:
        return [
            gr_relay.slot_demodulator(layout, "grid"),
            gr_relay.partner_amplifier(layout, settings.variant, settings.exchange),
        ]
    return [
        gr_relay.packet_encoder(
            slot.codec, USER_NAMES.index(seat.name), length=2 * layout.n_symbols
        ),
        gr_relay.inter_block_precoder(settings.group_size, settings.precoding),
        gr_relay.subcarrier_grouper(settings.width, settings.group_size),
        gr_relay.cooperative_modulator(layout, settings.variant, settings.exchange),
    ]


def _place(turn: Turn, seat: Seat) -> dict[str, int]:
    return {"place": [slot.name for slot in seat.network.slots].index(turn.slot)}


class User(Sender):
    """Sends its packet with what it overheard of its partner, or either of them alone."""

    def __init__(self, seat: Seat, chains: Chains) -> None:
        super().__init__(seat, chains)
        self._bursts = {burst.name: burst for burst in seat.settings.bursts}
        self._overheard = {name: RoundMemory() for name in self._bursts}
        self._weights = np.array(seat.settings.weights)

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return _place(turn, self.seat)

    def take(self, turn: Turn, pdu: Pdu) -> None:
        if pdu.data.size:
            loop = {"loop": pdu.meta["loop"]} if "loop" in pdu.meta else {}
            self._overheard[turn.slot][turn.round] = {"heard": pdu.data} | loop

    def payload(self, turn: Turn) -> Pdu | None:
        burst = self._bursts[turn.slot]
        own = None if burst.block is None else super().payload(turn)
        heard = self._overheard[burst.source.name].pop(turn.round, {}) if burst.source else {}
        if own is None and not heard:
            return None
        self.seat.counters["bursts_forwarded"] += bool(heard)
        own = own or Pdu.of_bytes(b"")
        return own.replace(own.data, forwarding=self._weights, **heard, **_place(turn, self.seat))

    def reported(self, sender: str, report: bytes) -> None:
        if sender == BASE and len(report) == len(self._weights):
            self._weights = np.frombuffer(report, np.uint8) / _WEIGHT_STEPS
            self.seat.counters["weights_received"] += 1


class BaseStation(Receiver):
    """Its chains share all but their demodulators, as those steps gather a round."""

    def __init__(self, seat: Seat) -> None:
        given, slots, size = seat.settings, seat.network.slots, seat.settings.group_size
        steps = [
            gr_relay.cycle_whitener(slots[0].layout, given.variant, given.exchange),
            gr_relay.group_decoder(given.width, size, given.precoding, given.modulation),
            gr_relay.user_separator(),
            gr_relay.packet_decoder(slots[0].codec, senders=len(FLOWS), input="llrs"),
        ]
        if given.allocates:
            rule = given.allocation, size, given.floor, *given.weights
            steps.insert(0, gr_relay.weight_allocator(given.exchange, *rule))
        super().__init__(
            seat, {slot.name: [gr_relay.slot_demodulator(slot.layout), *steps] for slot in slots}
        )
        self._report = b""

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return _place(turn, self.seat)

    def take(self, turn: Turn, pdu: Pdu) -> None:
        super().take(turn, pdu)
        if "forwarding" in pdu.meta:
            self._report = bytes(round(x * _WEIGHT_STEPS) for x in pdu.meta["forwarding"])

    def report(self) -> bytes:
        return self._report
