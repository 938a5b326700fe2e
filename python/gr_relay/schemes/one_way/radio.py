"""``one-way`` on radios: the source's slot, then the relay's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import gr_relay
from gr_relay.channel.profiles import delay_profile
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.one_way.processing import frame_format
from gr_relay.schemes.one_way.settings import OneWaySettings
from gr_relay.schemes.roles.frames import FrameForwarder, FrameReceiver, FrameSender, expected_frame

SOURCE, RELAY, DESTINATION = "source", "relay", "destination"
FLOW = Flow(SOURCE, DESTINATION)


def network(scenario: Setup) -> Network:
    settings: OneWaySettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    frames = frame_format(settings)
    samples = frames.burst_samples(scenario.frame.bytes, settings.modulation, scenario.frame.code)

    def link(sender: str, receiver: str, gain: float) -> Link:
        profile = delay_profile(settings.channel)
        return Link(sender, receiver, profile, 10 * math.log10(gain), settings.timing_offset)

    prefix = None if settings.waveform == "fbmc" else settings.cyclic_prefix
    direct = link(SOURCE, DESTINATION, 1.0)
    if settings.relay == "none":
        names, links = [SOURCE, DESTINATION], [direct]
        slots = [Slot(SOURCE, samples, (SOURCE,), (DESTINATION,), prefix=prefix)]
    else:
        first, second = settings.hop_gains
        names = [SOURCE, RELAY, DESTINATION]
        links = [link(SOURCE, RELAY, first), link(RELAY, DESTINATION, second)]
        links += [direct] if settings.direct_link else []
        listeners = (RELAY, DESTINATION) if settings.direct_link else (RELAY,)
        slots = [
            Slot(SOURCE, samples, (SOURCE,), listeners, prefix=prefix),
            Slot(
                RELAY,
                samples,
                (RELAY,),
                (DESTINATION,),
                prefix=prefix,
                amplified=settings.relay == "af",
            ),
        ]
    return Network(tuple(map(Station, names)), tuple(links), (FLOW,), tuple(slots), SOURCE, frames)


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    settings: OneWaySettings = scenario.settings
    direct, offset = settings.relay == "none", settings.timing_offset
    refuse(
        {
            "duplex=full is for `simulate`: a radio cannot hear while it sends on the same band. "
            "Use duplex=half.": settings.duplex == "full" and not direct,
            "direct_channel=cascade is for `simulate`: a link on the air fades once. "
            "Use direct_channel=single.": direct and settings.direct_channel == "cascade",
            f"on radios, timing_offset={offset} needs frame.guard to be at least {4 * offset}": 2
            * offset
            > scenario.frame.guard // 2,
        }
    )


def role(seat: Seat) -> Role:
    modulation = seat.settings.modulation
    if seat.name == SOURCE:
        return FrameSender(seat, FLOW, modulation)
    return Relay(seat, modulation) if seat.name == RELAY else Destination(seat, FLOW, modulation)


class Relay(FrameForwarder):
    def receive_chain(self) -> Mapping[str, Stage]:
        seat, settings = self.seat, self.seat.settings
        frames = seat.network.frame_format
        if settings.relay == "af":
            block = gr_relay.af_relay(frames, settings.relay_gain, seat.measuring)
        else:
            stages, equalizer = settings.relay_stages, settings.equalizer
            block = gr_relay.df_relay(frames, seat.sample_rate, stages, seat.measuring, equalizer)
        return {"relay": block}


class Destination(FrameReceiver):
    def receive_chain(self) -> Mapping[str, Stage]:
        seat, settings = self.seat, self.seat.settings
        frames = seat.network.frame_format
        decoder = gr_relay.frame_decoder(
            frames, seat.sample_rate, settings.stages, settings.equalizer, soft=settings.direct_link
        )
        if settings.direct_link:
            return {"decoder": decoder, "combiner": gr_relay.soft_combiner(frames)}
        return {"decoder": decoder}

    def listen(self, turn: Turn) -> Mapping[str, Any]:
        if self.seat.settings.direct_link:  # a copy too weak for its header still helps the other
            return expected_frame(self.seat, self.modulation)
        return super().listen(turn)
