"""``mccdma-two-way`` on radios: all users at once, the relay's feedback, and its broadcast."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

import gr_relay
from gr_relay.phy.feedback import Alignment, Report
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.mccdma_two_way.layout import BROADCAST, FEEDBACK, UPLINK, Layout, profile
from gr_relay.schemes.mccdma_two_way.prediction import TrendPredictor
from gr_relay.schemes.mccdma_two_way.settings import MccdmaSettings
from gr_relay.schemes.mccdma_two_way.stages import NOTHING, RelayStages, UserStages
from gr_relay.schemes.roles.xor import XorTerminal, pair_flows
from gr_relay.support.errors import InputError

RELAY = "relay"
_LIMITS = {
    "pairs": (8, "every user's training and report lengthens the round"),
    "subcarriers": (16, "longer codes make a burst outlast the feedback"),
    "taps": (8, "a longer channel does not fit the training's prefix"),
}


def _users(settings: MccdmaSettings) -> tuple[str, ...]:
    return tuple(f"user{pair}{side}" for pair in range(settings.pairs) for side in "ab")


def network(scenario: Setup) -> Network:
    settings: MccdmaSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    layout, users = Layout(settings, scenario.frame), _users(settings)
    feedback = layout.feedback
    length = layout.frames.burst_samples(feedback.n_bytes, feedback.modulation, feedback.code)
    slots = (
        Slot(UPLINK, layout.uplink.samples, users, (RELAY,), prefix=layout.prefix),
        Slot(FEEDBACK, length, (RELAY,), users, waits=False),
        Slot(BROADCAST, layout.broadcast.samples, (RELAY,), users, prefix=layout.prefix),
    )
    stations = tuple(map(Station, (*users, RELAY)))
    links = tuple(Link(user, RELAY, profile(settings), reciprocal=True) for user in users)
    return Network(stations, links, pair_flows(users), slots, RELAY, layout.frames, aligned=True)


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    settings = scenario.settings
    for key, applies, reason in (
        ("variant=nsa", settings.variant == "nsa", "it is the baseline"),
        ("analysis=asymptotic", settings.analysis == "asymptotic", "it is a formula"),
        ("phase_error_deg", settings.phase_error_deg, "radios have errors of their own"),
    ):
        if applies:
            raise InputError(f"{key} is for `simulate`: {reason}. Remove it.")
    for key, (limit, reason) in _LIMITS.items():
        if getattr(settings, key) > limit:
            raise InputError(f"on radios, {key} is at most {limit}: {reason}")
    if scenario.air.fading == "per-burst":
        raise InputError("air.fading=per-burst leaves nothing to feed back; use continuous")


def role(seat: Seat) -> Role:
    return Relay(seat) if seat.name == RELAY else User(seat, _users(seat.settings))


class User(XorTerminal):
    """Until it can predict its channel it only trains.

    From then on it sends an empty packet when idle, as the relay can only decide a sum of two.
    """

    def __init__(self, seat: Seat, users: tuple[str, ...]) -> None:
        super().__init__(seat, users)
        self._layout = Layout(seat.settings, seat.frame)
        self._stages = UserStages(self._layout, self.index)
        self.codes = self._layout.codes
        self._own, self._partner = TrendPredictor(), TrendPredictor()
        self._shifts = RoundMemory()
        """``Turn.shift`` of each uplink slot, by its first sample."""
        self._bursts, self._delays = 0, 0.0
        slot = self._layout.uplink
        # A report is of the training's middle, and the precoder should suit the data's.
        self._ahead = float(slot.times.mean() - slot.training.samples / 2) / seat.sample_rate

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {
            "encoder": self._stages.encode,
            "precoder": gr_relay.mccdma_precoder(self.codes, self.pair, self.seat.settings.variant),
            "spreader": gr_relay.mccdma_spreader(self.codes, self.pair),
            "modulator": self._stages.modulate,
        }

    def receive_chain(self) -> Mapping[str, Stage]:
        settings = self.seat.settings
        return {
            "demodulator": self._stages.demodulate,
            "combiner": gr_relay.mccdma_combiner(self.codes, self.pair, settings.variant),
            **({"echo_canceller": self._stages.cancel_echo} if settings.relay == "af" else {}),
            "decoder": self._stages.decode,
            "xor_decoder": gr_relay.xor_decoder(self.side),
        }

    def send(self, turn: Turn) -> Pdu | None:
        self._shifts[self._sample(turn.time)] = turn.shift
        if self._own.last is not None and self._own.last.time > turn.time:  # the relay began anew
            self._own, self._partner = TrendPredictor(), TrendPredictor()
        time, last = turn.time + self._ahead, self._own.last
        own, partner = self._own.predict(time), self._partner.predict(time)
        if own is None or partner is None or last is None:
            return Pdu.of_bytes(b"")
        self._bursts += 1
        self._delays += time - last.time
        pdu = super().send(turn)
        packet = self._layout.framed(self.index, b"" if pdu is None else pdu.data.tobytes())
        own *= self._layout.uplink.training.delay(turn.shift)
        return Pdu.of_bytes(packet, channel=own, partner_channel=partner)

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        if turn.slot == FEEDBACK:
            return {}
        sent = super().listen(turn)
        if self.seat.settings.relay == "df":
            return sent
        return {"echo": self._layout.framed(self.index, sent["own"])}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if turn.slot == BROADCAST:
            super().heard(turn, pdu)
        elif "reports" in pdu.meta:
            self._learn(pdu.meta["reports"].reshape(self._layout.users, -1))

    def figures(self) -> Mapping[str, float]:
        return {"feedback_delay_ms": 1e3 * self._delays / self._bursts} if self._bursts else {}

    def _learn(self, reports: Any) -> None:
        decode = self._layout.report.decode
        if partner := decode(reports[self.index ^ 1].tobytes()):
            self._partner.update(partner)
        own = decode(reports[self.index].tobytes())
        # Each beacon moves this node's timing. That is known, and must not pass for a trend.
        if own and (shift := self._shifts.get(self._sample(own.time))) is not None:
            unmoved = own.response * self._layout.uplink.training.delay(-shift)
            self._own.update(Report(unmoved, own.time))

    def _sample(self, time: float) -> int:
        return round(time * self.seat.sample_rate)


class Relay(Role):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._layout = Layout(seat.settings, seat.frame)
        self._stages = RelayStages(self._layout)
        self.codes = self._layout.codes
        self._reports = [bytes(self._layout.report.n_bytes)] * self._layout.users
        self._waiting = RoundMemory()
        self._alignment = Alignment()
        self._leakage = 0.0

    def receive_chain(self) -> Mapping[str, Stage]:
        stages: dict[str, Stage] = {
            "demodulator": self._stages.demodulate,
            "despreader": gr_relay.mccdma_despreader(self.codes),
            "alignment_meter": self._stages.assess,
        }
        if self.seat.settings.relay == "af":
            return stages | {"amplifier": self._stages.amplify}
        demapper = gr_relay.pnc_demapper(self.seat.settings.modulation)
        return stages | {"demapper": demapper, "decoder": self._stages.decode}

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {
            **({"encoder": self._stages.encode} if self.seat.settings.relay == "df" else {}),
            "precoder": gr_relay.mccdma_broadcast_precoder(self.codes),
            "modulator": self._stages.modulate,
        }

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        meta, forwarded = pdu.meta, pdu.data
        if "soundings" in meta:
            for user, response in enumerate(meta["soundings"].reshape(self._layout.users, -1)):
                if response.any():
                    self._reports[user] = self._layout.report.encode(Report(response, turn.time))
        if not forwarded.size:
            return
        self._alignment.add(meta["misalignment"])
        self._leakage += float(meta["leakage"].sum())
        self.seat.counters["sums_heard"] += int(meta["both"].sum())
        if "whole" in meta:
            self.seat.counters["sums_decoded"] += int(meta["whole"].sum())
            kept = meta["both" if self.seat.measuring else "whole"].astype(np.uint8)
            forwarded = forwarded * kept.repeat(self._layout.codec.n_bytes)  # zeros bear no mark
        self._waiting[turn.round] = Pdu(forwarded)

    def send(self, turn: Turn) -> Pdu | None:
        if turn.slot == FEEDBACK:
            return Pdu(NOTHING, {"reports": b"".join(self._reports)})
        return self._waiting.pop(turn.round, None)

    def figures(self) -> Mapping[str, float]:
        figures = self._alignment.figures()
        if self._leakage:
            mean = self._leakage / self.seat.counters["sums_heard"]
            figures["crosstalk_db"] = float(10 * np.log10(mean))
        return figures
