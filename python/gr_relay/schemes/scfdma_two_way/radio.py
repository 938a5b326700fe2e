"""``scfdma-two-way`` on radios: all users at once, then the relay's broadcast."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import gr_relay
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.coding.xor import coded_bytes
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.roles.stock import Receiver, Sender, Terminal, XorForwarder, pair_flows
from gr_relay.schemes.scfdma_two_way.processing import PILOT_ROWS, SYMBOLS, Burst
from gr_relay.schemes.scfdma_two_way.settings import CYCLIC_PREFIX, FFT_SIZE, ScfdmaSettings

RELAY = "relay"


def _users(settings: ScfdmaSettings) -> tuple[str, ...]:
    return tuple(f"user{index}" for index in range(settings.users))


def network(scenario: Setup) -> Network:
    settings: ScfdmaSettings = scenario.settings
    reason = (
        f"noise_estimate={settings.noise_estimate} is for `simulate`: radios measure the "
        "noise on the pilots. Use noise_estimate=corrected."
    )
    refuse({reason: settings.noise_estimate != "corrected"})
    users, frame = _users(settings), scenario.frame

    def slot(name: str, senders: tuple[str, ...], packet_bytes: int, bursts: int) -> Slot:
        codec = PacketCodec(packet_bytes, "qpsk", frame.code)
        burst = Burst(settings, len(senders), codec)
        listeners = users if RELAY in senders else (RELAY,)
        holds = partial(Slot, prefix=CYCLIC_PREFIX, layout=burst, codec=codec)
        return holds(name, bursts * burst.samples, senders, listeners)

    slots, flows = [slot("uplink", users, frame.bytes, 1)], tuple(Flow(u, RELAY) for u in users)
    if settings.link == "end-to-end":  # the pairs' bursts follow one another
        slots.append(slot("broadcast", (RELAY,), coded_bytes(frame.bytes), len(users) // 2))
        flows = pair_flows(users)
    stations = (*map(Station, users), Station(RELAY, rx_antennas=settings.relay_antennas))
    control = FrameFormat("scfdma", FFT_SIZE, settings.subcarriers, CYCLIC_PREFIX)
    return Network(stations, tuple(_links(settings)), flows, tuple(slots), RELAY, control)


def _links(settings: ScfdmaSettings) -> Iterator[Link]:
    for index, user in enumerate(_users(settings)):
        link = partial(Link, profile=settings.profile, both_ways=False)
        yield link(RELAY, user)
        # Without fading, only their directions let the relay tell the users apart.
        steering = index / settings.relay_antennas
        yield link(user, RELAY, gain_db=index % 2 * settings.power_offset_db, steering=steering)


def transmitter(slot: Slot, user: int = 0) -> list[Stage]:
    pilots = slot.layout.pilots
    return [
        gr_relay.packet_encoder(slot.codec, user, length=slot.layout.n_symbols),
        gr_relay.pilot_inserter(pilots, user, ports="pdu"),
        gr_relay.scfdma_modulator(FFT_SIZE, pilots.used, CYCLIC_PREFIX, ports="pdu"),
    ]


def receiver(settings: ScfdmaSettings, slot: Slot, antennas: int, pair: int = 0) -> list[Stage]:
    burst, users = slot.layout, len(slot.senders)
    return [
        gr_relay.subframe_demodulator(
            burst.pilots, CYCLIC_PREFIX, burst.subframes, pair, burst.early
        ),
        gr_relay.cazac_estimator(
            settings.subcarriers,
            users,
            settings.csi,
            subframe_symbols=SYMBOLS,
            pilot_symbols=PILOT_ROWS,
            average=settings.pilots == "average",
            fft_size=FFT_SIZE,
            taps=settings.taps,
            noise_taps=settings.noise_taps,
            regularisation=settings.regularisation,
            window_lead=settings.ls_shift,
        ),
        gr_relay.subframe_detector(burst.pilots, antennas, settings.equalizer),
        gr_relay.packet_decoder(slot.codec, pair, users),
    ]


class User(Terminal):
    def __init__(self, seat: Seat, index: int) -> None:
        self.pair, self.side = divmod(index, 2)
        uplink, broadcast = seat.network.slots
        hear = [*receiver(seat.settings, broadcast, 1, self.pair), gr_relay.xor_decoder(self.side)]
        super().__init__(seat, {"uplink": transmitter(uplink, index), "broadcast": hear})


def role(seat: Seat) -> Role:
    """With link=uplink, the paper's set-up, each user's flow ends at the relay."""
    settings: ScfdmaSettings = seat.settings
    uplink, *broadcast = seat.network.slots
    if seat.name != RELAY:
        index = uplink.senders.index(seat.name)
        return (
            User(seat, index) if broadcast else Sender(seat, {"uplink": transmitter(uplink, index)})
        )
    hear = receiver(settings, uplink, settings.relay_antennas)
    if not broadcast:
        return Receiver(seat, {"uplink": hear})
    send = [gr_relay.xor_encoder(), *transmitter(broadcast[0])]
    return XorForwarder(seat, {"uplink": hear, "broadcast": send})
