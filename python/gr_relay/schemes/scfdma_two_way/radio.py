"""``scfdma-two-way`` on radios: all users at once, then the relay's broadcast."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

import gr_relay
from gr_relay.phy.coding.xor import coded_bytes
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.roles.xor import XorRelay, XorTerminal, pair_flows
from gr_relay.schemes.scfdma_two_way.bursts import Bursts
from gr_relay.schemes.scfdma_two_way.settings import CYCLIC_PREFIX, FFT_SIZE, ScfdmaSettings
from gr_relay.support.errors import InputError

RELAY = "relay"


def _users(settings: ScfdmaSettings) -> tuple[str, ...]:
    return tuple(f"user{index}" for index in range(settings.users))


def _uplink(settings: ScfdmaSettings, frame: FrameSettings) -> Bursts:
    return Bursts(settings, settings.users, frame.bytes, frame.code)


def _broadcast(settings: ScfdmaSettings, frame: FrameSettings) -> Bursts:
    return Bursts(settings, 1, coded_bytes(frame.bytes), frame.code)


def network(scenario: Setup) -> Network:
    settings: ScfdmaSettings = scenario.settings
    _refuse_what_radios_cannot_do(settings)
    users = _users(settings)
    stations = (*map(Station, users), Station(RELAY, rx_antennas=settings.relay_antennas))
    uplink = _uplink(settings, scenario.frame)
    slots = [Slot("uplink", uplink.samples, users, (RELAY,), prefix=CYCLIC_PREFIX)]
    if settings.link == "end-to-end":
        samples = len(users) // 2 * _broadcast(settings, scenario.frame).samples
        slots.append(Slot("broadcast", samples, (RELAY,), users, prefix=CYCLIC_PREFIX))
        flows = pair_flows(users)
    else:
        flows = tuple(Flow(user, RELAY) for user in users)
    control = FrameFormat("scfdma", FFT_SIZE, settings.subcarriers, CYCLIC_PREFIX)
    return Network(stations, tuple(_links(settings)), flows, tuple(slots), RELAY, control)


def _links(settings: ScfdmaSettings) -> Iterator[Link]:
    for index, user in enumerate(_users(settings)):
        link = partial(Link, profile=settings.profile, both_ways=False)
        yield link(RELAY, user)
        # Without fading, only their directions let the relay tell the users apart.
        steering = index / settings.relay_antennas
        yield link(user, RELAY, gain_db=index % 2 * settings.power_offset_db, steering=steering)


def _refuse_what_radios_cannot_do(settings: ScfdmaSettings) -> None:
    if settings.noise_estimate != "corrected":
        raise InputError(
            f"noise_estimate={settings.noise_estimate} is for `simulate`: radios measure the "
            "noise on the pilots. Use noise_estimate=corrected."
        )


def role(seat: Seat) -> Role:
    users = _users(seat.settings)
    if seat.settings.link == "uplink":
        return UplinkReceiver(seat) if seat.name == RELAY else UplinkSender(seat)
    return Relay(seat, users) if seat.name == RELAY else Terminal(seat, users)


def _transmitter(bursts: Bursts, user: int = 0) -> dict[str, Stage]:
    return {"encoder": partial(bursts.encode, user=user), "modulator": bursts.modulate}


def _receiver(bursts: Bursts, burst: int = 0) -> dict[str, Stage]:
    return {
        "demodulator": partial(bursts.demodulate, burst=burst),
        "estimator": bursts.estimator(),
        "decoder": bursts.decode,
    }


class Terminal(XorTerminal):
    def transmit_chain(self) -> Mapping[str, Stage]:
        return _transmitter(_uplink(self.seat.settings, self.seat.frame), self.index)

    def receive_chain(self) -> Mapping[str, Stage]:
        stages = _receiver(_broadcast(self.seat.settings, self.seat.frame), self.pair)
        return stages | {"xor_decoder": gr_relay.xor_decoder(self.side)}


class Relay(XorRelay):
    """The pairs' bursts follow one another in the broadcast slot."""

    def receive_chain(self) -> Mapping[str, Stage]:
        return _receiver(_uplink(self.seat.settings, self.seat.frame))

    def transmit_chain(self) -> Mapping[str, Stage]:
        stages = _transmitter(_broadcast(self.seat.settings, self.seat.frame))
        return {"xor_encoder": gr_relay.xor_encoder()} | stages


class UplinkSender(Role):
    """With link=uplink, the paper's set-up, each user's flow ends at the relay."""

    def transmit_chain(self) -> Mapping[str, Stage]:
        seat = self.seat
        index = _users(seat.settings).index(seat.name)
        return _transmitter(_uplink(seat.settings, seat.frame), index)

    def send(self, turn: Turn) -> Pdu | None:
        packet = self.seat.packets.take(Flow(self.seat.name, RELAY), turn.round)
        return None if packet is None else Pdu.of_bytes(packet)


class UplinkReceiver(Role):
    def receive_chain(self) -> Mapping[str, Stage]:
        return _receiver(_uplink(self.seat.settings, self.seat.frame))

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        flows = self.seat.network.flows
        packets = pdu.data.reshape(len(flows), -1)
        for index in np.flatnonzero(pdu.meta["senders_detected"]):
            whole = bool(pdu.meta["senders_ok"][index])
            self.seat.packets.deliver(flows[index], turn.round, packets[index].tobytes(), whole)
