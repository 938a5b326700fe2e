"""``ic-relay`` on radios: the network, and the roles of sources, relay and destinations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import gr_relay
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.ic_relay.processing import FORMAT, SUBCARRIERS, hops
from gr_relay.schemes.ic_relay.settings import IcRelaySettings
from gr_relay.schemes.roles.stock import Forwarder, Receiver, Sender

RELAY = "relay"


def network(scenario: Setup) -> Network:
    """Flow j is source j's, and the destinations take the flows in turn."""
    settings: IcRelaySettings = scenario.settings
    refuse(
        {
            f"variant={settings.variant} is a baseline for `simulate`. Use ic-tdma.": (
                settings.variant != "ic-tdma"
            ),
            f"relay_gain={settings.relay_gain} is for `simulate`: with a fixed gain, a deep fade "
            "would clip the relay's amplifier. Use block.": settings.relay_gain != "block",
            "on radios each source has one destination, so they need destinations <= users, "
            f"not {settings.destinations} for {settings.users}": (
                settings.destinations > settings.users
            ),
        }
    )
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
    codec = PacketCodec(scenario.frame.bytes, code=scenario.frame.code)
    first, second = hops(settings, codec)
    slots = [Slot.of("sources", first, sources, (RELAY,), codec)]
    for j, flow in enumerate(flows):
        ends = (RELAY,), (flow.receiver,)
        slots.append(Slot.of(f"forward{j + 1}", second, *ends, codec, waits=j == 0))
    return Network(stations, links, flows, tuple(slots), RELAY, FORMAT)


def role(seat: Seat) -> Role:
    size: IcRelaySettings = seat.settings
    first, second, *_ = seat.network.slots
    ja, ra, width = size.source_antennas, size.relay_antennas, SUBCARRIERS
    forwards = tuple(s.name for s in seat.network.slots[1:] if seat.name in s.senders + s.listeners)
    if seat.name in first.senders:
        source = first.senders.index(seat.name)
        coding = [
            gr_relay.packet_encoder(first.codec, source, "bits"),
            gr_relay.stbc_encoder(ja, size.modulation, width),
        ]
        return Sender(seat, {first.name: [*coding, _modulator(first, source * ja, ja)]})
    if seat.name == RELAY:
        parting = [
            gr_relay.slot_demodulator(first.layout),
            gr_relay.code_block_channel(first.layout, size.users, size.source_block_rows),
            gr_relay.interference_canceller(size.users, ja, ra, width),
            gr_relay.alamouti_combiner(size.users, size.antennas_left, width),
        ]
        sending = [gr_relay.stbc_reencoder(ja, ra, width), _modulator(second, 0, ra)]
        return Relay(seat, {first.name: parting, forwards: sending}, ("weights", "present"))
    decoding = [
        gr_relay.slot_demodulator(second.layout),
        gr_relay.code_block_channel(second.layout, 1, size.relay_block_rows),
        gr_relay.stbc_decoder(ja, ra, size.destination_antennas, size.modulation, width),
        gr_relay.packet_decoder(second.codec, input="llrs"),
    ]
    return Destination(seat, {forwards: decoding})


def _modulator(slot: Slot, port: int, antennas: int) -> Stage:
    """Training and pilots get an antenna's share of the node's power, as the data does."""
    share = antennas**-0.5
    return gr_relay.slot_modulator(slot.layout, port, antennas, antennas, training_gain=share)


def _source_in(turn: Turn) -> int:
    """Return whose symbols the relay forwards in this turn."""
    return int(turn.slot.removeprefix("forward")) - 1


class Relay(Forwarder):
    """Forwards one source's estimates in each of its slots, if that source was heard."""

    def payload(self, turn: Turn) -> Pdu | None:
        source, count = _source_in(turn), self.seat.settings.users
        recall = self.waiting.pop if source == count - 1 else self.waiting.get
        heard = recall(turn.round, None)
        if heard is None or not heard.meta["present"][source]:
            return None
        values, snrs = (x.reshape(count, -1)[source] for x in (heard.data, heard.meta["weights"]))
        return Pdu(values, {"weights": snrs})


class Destination(Receiver):
    """Each of its slots holds one source's packet."""

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return {"source": _source_in(turn)}

    def flows_in(self, turn: Turn) -> Sequence[Flow]:
        return [self.seat.network.flows[_source_in(turn)]]
