"""``mimo-multihop`` on radios: a slot for each hop, and one for the report on its channel."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.mimo_multihop.reports import Forecast
from gr_relay.schemes.mimo_multihop.settings import MimoSettings
from gr_relay.schemes.mimo_multihop.stages import FEEDBACK, HOP, NOTHING, Feedback, Hop, is_feedback
from gr_relay.support.errors import InputError

SOURCE, DESTINATION = "source", "destination"
FLOW = Flow(SOURCE, DESTINATION)


def network(scenario: Setup) -> Network:
    settings: MimoSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    names = (SOURCE, *(f"relay{number}" for number in range(1, settings.hops)), DESTINATION)
    stations = tuple(Station(name, settings.tx_antennas, settings.rx_antennas) for name in names)
    profile, gain_db = delay_profile(settings.channel), 10 * math.log10(settings.hop_gain)
    links = tuple(Link(*ends, profile, gain_db) for ends in pairwise(names))
    prefix = settings.cyclic_prefix if settings.waveform == "ofdm" else None
    forth, back = Hop(settings, scenario.frame).slot.samples, Feedback(settings).slot.samples
    slots = []
    for number, (sender, receiver) in enumerate(pairwise(names), 1):
        slots += [
            Slot(f"{HOP}{number}", forth, (sender,), (receiver,), prefix=prefix),
            Slot(f"{FEEDBACK}{number}", back, (receiver,), (sender,), waits=False),
        ]
    frames = FrameFormat(
        settings.waveform, settings.subcarriers, settings.width, settings.cyclic_prefix
    )
    return Network(stations, links, (FLOW,), tuple(slots), SOURCE, frames)


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    settings: MimoSettings = scenario.settings
    if scenario.is_given("sample_rate") and settings.sample_rate != scenario.radio.rate:
        raise InputError("sample_rate is for `simulate`: on radios, set radio.rate in its place.")
    if scenario.air.channel == "awgn" and scenario.radio.uses_air and settings.streams > 1:
        raise InputError(
            "air.channel=awgn gives all antenna pairs the same path, which carries one stream. "
            "Set streams=1, or choose a channel that fades."
        )


def role(seat: Seat) -> Role:
    return {SOURCE: Source, DESTINATION: Destination}.get(seat.name, Relay)(seat)


class _ChainNode(Role):
    """Reports on the hop before it, and steers by the reports on the hop after it."""

    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._hop = Hop(seat.settings, seat.frame, seat.measuring)
        self._feedback = Feedback(seat.settings)
        self._forecast = Forecast()
        self._sounding: Pdu | None = None
        self._ages = 0.0

    def _to_forward(self, round: int) -> Pdu:
        """Return what goes into the transmit chain; an idle node still trains its antennas."""
        raise NotImplementedError

    def _take(self, round: int, pdu: Pdu) -> None:
        """Take what the receive chain made of a hop that was not idle."""
        raise NotImplementedError

    def send(self, turn: Turn) -> Pdu | None:
        if is_feedback(turn.slot):
            sounding, self._sounding = self._sounding, None
            return sounding
        pdu, channel = self._to_forward(turn.round), self._forecast.at(turn.time)
        if not pdu.data.size:
            return pdu
        if channel is None:
            self.seat.counters["packets_unsteered"] += 1
            return pdu
        self.seat.counters["packets_steered"] += 1
        self._ages += self._forecast.age(turn.time)
        return pdu.replace(pdu.data, channel=channel)

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if is_feedback(turn.slot):
            if report := self._feedback.reports.decode(pdu.data.tobytes()):
                self._forecast.update(report)
            return
        if "channel" in pdu.meta:
            self._sounding = Pdu(pdu.meta["channel"], {"sounded": turn.time})
        if pdu.data.size:
            self._take(turn.round, pdu)

    def figures(self) -> Mapping[str, float]:
        steered = self.seat.counters["packets_steered"]
        return {"feedback_age_ms": 1e3 * self._ages / steered} if steered else {}


class Source(_ChainNode):
    def receive_chain(self) -> Mapping[str, Stage]:
        return {"feedback": self._feedback.receive}

    def transmit_chain(self) -> Mapping[str, Stage]:
        hop = self._hop
        return {"encoder": hop.encode, "precoder": hop.precode, "modulator": hop.modulate}

    def _to_forward(self, round: int) -> Pdu:
        return Pdu.of_bytes(self.seat.packets.take(FLOW, round) or b"")


class Relay(_ChainNode):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._waiting = RoundMemory()

    def receive_chain(self) -> Mapping[str, Stage]:
        hop = self._hop
        return {"feedback": self._feedback.receive, "separator": hop.separate, "relay": hop.relay}

    def transmit_chain(self) -> Mapping[str, Stage]:
        hop = self._hop
        return {"precoder": hop.precode, "modulator": hop.modulate, "reporter": self._feedback.send}

    def _take(self, round: int, pdu: Pdu) -> None:
        kept = {"amplitudes": pdu.meta["amplitudes"]} if "amplitudes" in pdu.meta else {}
        self._waiting[round] = Pdu(pdu.data, kept)

    def _to_forward(self, round: int) -> Pdu:
        return self._waiting.pop(round, None) or Pdu(NOTHING)


class Destination(_ChainNode):
    def receive_chain(self) -> Mapping[str, Stage]:
        return {"separator": self._hop.separate, "decoder": self._hop.decode}

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {"reporter": self._feedback.send}

    def _take(self, round: int, pdu: Pdu) -> None:
        self.seat.packets.deliver(FLOW, round, pdu.data.tobytes(), pdu.meta["crc_ok"])
