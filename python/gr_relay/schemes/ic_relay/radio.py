"""``ic-relay`` on radios: the network, and the roles of sources, relay and destinations."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import gr_relay
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.ic_relay.settings import IcRelaySettings
from gr_relay.schemes.ic_relay.stages import FORMAT, SUBCARRIERS, Layout
from gr_relay.support.errors import InputError

RELAY = "relay"


def network(scenario: Setup) -> Network:
    """Flow j is source j's, and the destinations take the flows in turn."""
    settings: IcRelaySettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    sources = tuple(f"source{j + 1}" for j in range(settings.users))
    count = settings.destinations
    destinations = [f"destination{d + 1}" for d in range(count)] if count > 1 else ["destination"]
    flows = tuple(Flow(name, destinations[j % count]) for j, name in enumerate(sources))
    stations = (
        *(Station(name, settings.source_antennas, 1) for name in sources),
        Station(RELAY, settings.relay_antennas, settings.relay_antennas),
        *(Station(name, 1, settings.destination_antennas) for name in destinations),
    )
    profile = delay_profile(settings.channel)
    # Without fading, sources are told apart by direction. The eighth keeps both systems alive.
    links = (
        *(
            Link(name, RELAY, profile, steering=1 / 8 + j / settings.relay_antennas)
            for j, name in enumerate(sources)
        ),
        *(Link(RELAY, name, profile) for name in destinations),
    )
    layout, slot = Layout(settings, scenario.frame), partial(Slot, prefix=FORMAT.cyclic_prefix)
    slots = [slot("sources", layout.first.slot.samples, sources, (RELAY,))]
    for j, flow in enumerate(flows):
        ends = (RELAY,), (flow.receiver,)
        slots.append(slot(f"forward{j + 1}", layout.second.slot.samples, *ends, waits=j == 0))
    return Network(stations, links, flows, tuple(slots), RELAY, FORMAT)


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    settings: IcRelaySettings = scenario.settings
    if settings.variant != "ic-tdma":
        raise InputError(f"variant={settings.variant} is a baseline for `simulate`. Use ic-tdma.")
    if settings.relay_gain != "block":
        raise InputError(
            f"relay_gain={settings.relay_gain} is for `simulate`: with a fixed gain, a deep fade "
            "would clip the relay's amplifier. Use block."
        )
    if settings.destinations > settings.users:
        raise InputError(
            "on radios each source has one destination, so they need destinations <= users, "
            f"not {settings.destinations} for {settings.users}"
        )


def role(seat: Seat) -> Role:
    if seat.name == RELAY:
        return Relay(seat)
    sends = any(flow.sender == seat.name for flow in seat.network.flows)
    return Source(seat) if sends else Destination(seat)


def _source_in(turn: Turn, network: Network) -> int:
    """Return whose symbols the relay forwards in this turn."""
    return [slot.name for slot in network.slots[1:]].index(turn.slot)


class Source(Role):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._index = seat.network.names.index(seat.name)
        self._layout = Layout(seat.settings, seat.frame)

    def transmit_chain(self) -> Mapping[str, Stage]:
        size = self.seat.settings
        return {
            "coder": self._layout.encode,
            "encoder": gr_relay.stbc_encoder(size.source_antennas, size.modulation, SUBCARRIERS),
            "modulator": partial(self._layout.first.modulate, sender=self._index),
        }

    def send(self, turn: Turn) -> Pdu | None:
        packet = self.seat.packets.take(self.seat.network.flows[self._index], turn.round)
        return None if packet is None else Pdu.of_bytes(packet, source=self._index)


class Relay(Role):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._layout = Layout(seat.settings, seat.frame)
        self._waiting = [RoundMemory() for _ in seat.network.flows]

    def receive_chain(self) -> Mapping[str, Stage]:
        size = self.seat.settings
        antennas = size.source_antennas, size.relay_antennas
        return {
            "demodulator": self._layout.first.demodulate,
            "canceller": gr_relay.interference_canceller(size.users, *antennas, SUBCARRIERS),
            "combiner": gr_relay.alamouti_combiner(size.users, size.antennas_left, SUBCARRIERS),
        }

    def transmit_chain(self) -> Mapping[str, Stage]:
        antennas = self.seat.settings.source_antennas, self.seat.settings.relay_antennas
        return {
            "reencoder": gr_relay.stbc_reencoder(*antennas, SUBCARRIERS),
            "modulator": self._layout.second.modulate,
        }

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if not pdu.data.size:
            return
        values, weights = (
            x.reshape(len(self._waiting), -1) for x in (pdu.data, pdu.meta["weights"])
        )
        for source in np.flatnonzero(pdu.meta["present"]):
            self._waiting[source][turn.round] = Pdu(values[source], {"weights": weights[source]})

    def send(self, turn: Turn) -> Pdu | None:
        return self._waiting[_source_in(turn, self.seat.network)].pop(turn.round, None)


class Destination(Role):
    def receive_chain(self) -> Mapping[str, Stage]:
        size, layout = self.seat.settings, Layout(self.seat.settings, self.seat.frame)
        antennas = size.source_antennas, size.relay_antennas, size.destination_antennas
        return {
            "demodulator": layout.second.demodulate,
            "decoder": gr_relay.stbc_decoder(*antennas, size.modulation, SUBCARRIERS),
            "packet": layout.decode,
        }

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return {"source": _source_in(turn, self.seat.network)}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if pdu.data.size:
            flow = self.seat.network.flows[pdu.meta["source"]]
            self.seat.packets.deliver(flow, turn.round, pdu.data.tobytes(), pdu.meta["crc_ok"])
