"""``mccdma-two-way`` on radios: all users at once, the relay's feedback, and its broadcast."""

import math
from collections.abc import Mapping
from typing import Any

import gr_relay
from gr_relay.phy.coding.xor import xor_encode
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Link, Network, Slot, Station
from gr_relay.schemes.api.role import Chains, Role, Seat, Turn
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.mccdma_two_way.processing import Layout, profile
from gr_relay.schemes.roles import Forwarder, Terminal, pair_flows

_SIMULATED = {
    "variant=nsa": "it is the baseline",
    "analysis=asymptotic": "it is a formula",
    "phase_error_deg": "radios have errors of their own",
}
_LIMITS = {
    "pairs": (8, "every user's training and report lengthens the round"),
    "subcarriers": (16, "longer codes make a burst outlast the feedback"),
    "taps": (8, "a longer channel does not fit the training's prefix"),
}


def network(scenario: Setup) -> Network:
    settings, per_burst = scenario.settings, scenario.air.fading == "per-burst"
    asked = settings.variant == "nsa", settings.analysis == "asymptotic", settings.phase_error_deg
    for (key, reason), applies in zip(_SIMULATED.items(), asked, strict=True):
        refuse({f"{key} is for `simulate`: {reason}. Remove it.": applies})
    for key, (limit, reason) in _LIMITS.items():
        refuse({f"on radios, {key} is at most {limit}: {reason}": getattr(settings, key) > limit})
    refuse({"air.fading=per-burst leaves nothing to feed back; use continuous": per_burst})
    layout = Layout(settings, scenario.frame)
    users = tuple(f"user{pair}{side}" for pair in range(settings.pairs) for side in "ab")
    slots = (
        Slot.of("uplink", layout.uplink, users, ("relay",), layout.codec),
        Slot.feedback("feedback", layout.feedback, "relay", users),
        Slot.of("broadcast", layout.broadcast, ("relay",), users, layout.codec),
    )
    stations = tuple(map(Station, (*users, "relay")))
    links = tuple(Link(user, "relay", profile(settings), reciprocal=True) for user in users)
    return Network(stations, links, pair_flows(users), slots, "relay", layout.frames, aligned=True)


def role(seat: Seat) -> Role:
    return Relay(seat) if seat.name == "relay" else User(seat)


class User(Terminal):
    """It only trains until it can predict its channel, and from then on sends even when idle.

    Its packet is XOR-coded with an absent partner's. The XOR of a pair's two is then the coded
    packet of both, though the relay knows neither.
    """

    warm_up, patience, report_age = 0.035, math.inf, "feedback_delay_ms"

    def __init__(self, seat: Seat) -> None:
        self.layout = Layout(seat.settings, seat.frame)
        self.index = seat.network.names.index(seat.name)
        self.codes, (self.pair, self.side) = self.layout.codes, divmod(self.index, 2)
        self.ahead = self.layout.uplink.ahead / seat.sample_rate
        super().__init__(seat, self._steps(seat.settings))

    def _steps(self, settings: Any) -> Chains:
        layout, codes, user, pair = self.layout, self.codes, self.index, self.pair
        gains = {"data_gain": layout.user_gain, "training_gain": layout.training_gain}
        decoding = [gr_relay.packet_decoder(layout.codec, pair)]
        if settings.relay == "af":
            canceller = gr_relay.mccdma_echo_canceller(codes, layout.codec, user)
            decoding = [canceller, gr_relay.packet_decoder(layout.codec, user ^ 1)]
        return {
            "uplink": [
                gr_relay.packet_encoder(layout.codec, user),
                gr_relay.channel_predictor(layout.feedback, user, "trend", self.ahead, user ^ 1),
                gr_relay.mccdma_precoder(codes, pair, settings.variant),
                gr_relay.mccdma_spreader(codes, pair),
                gr_relay.slot_modulator(layout.uplink, user, sounded=user, **gains),
            ],
            "broadcast": [
                gr_relay.slot_demodulator(layout.broadcast),
                gr_relay.mccdma_combiner(codes, pair, settings.variant),
                *decoding,
                gr_relay.xor_decoder(self.side),
            ],
        }

    def coded(self, packet: bytes | None) -> bytes:
        both = (b"", packet or b"") if self.side else (packet or b"", b"")
        return xor_encode(*both).ljust(self.layout.codec.n_bytes, b"\0")

    def payload(self, turn: Turn) -> Pdu:
        super().payload(turn)
        return Pdu.of_bytes(self.coded(self.sent[turn.round]))

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        keys = super().listen(turn)
        if self.seat.settings.relay == "af":
            keys = {"echo": self.coded(keys.get("own"))}
        return {**keys, "data_gain": self.layout.relay_gain}

    def figures(self) -> Mapping[str, float]:
        """The feedback's delay counts to the middle of the data, which the precoder must suit."""
        return {name: age + 1e3 * self.ahead for name, age in super().figures().items()}


class Relay(Forwarder):
    def __init__(self, seat: Seat) -> None:
        self.layout = layout = Layout(seat.settings, seat.frame)
        self.codes = codes = layout.codes
        uplink = [
            # The users aligned for the slot's own start; any other timing turns chips apart.
            gr_relay.slot_demodulator(layout.uplink, nominal=True),
            gr_relay.channel_report(layout.feedback),
            gr_relay.mccdma_despreader(codes),
            gr_relay.mccdma_alignment_meter(codes),
        ]
        broadcast = [
            gr_relay.mccdma_broadcast_precoder(codes),
            gr_relay.slot_modulator(layout.broadcast, data_gain=layout.relay_gain),
        ]
        if seat.settings.relay == "af":
            uplink.append(gr_relay.mccdma_amplifier(codes))
        else:
            uplink.append(gr_relay.pnc_demapper(seat.settings.modulation))
            uplink.append(gr_relay.pnc_decoder(layout.codec, codes.pairs, seat.measuring))
            broadcast.insert(0, gr_relay.packet_encoder(layout.codec))
        super().__init__(seat, {"uplink": uplink, "broadcast": broadcast})

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        return {"data_gain": self.layout.user_gain / self.layout.training_gain}
