"""``multi-access`` on radios: the network, and the roles of its four nodes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import gr_relay
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.feedback import Alignment, Predictor
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, RoundMemory, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.multi_access import reports, stages
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings
from gr_relay.support.errors import InputError

SOURCE_NAMES, RELAY, DESTINATION = ("source1", "source2"), "relay", "destination"
FLOWS = tuple(Flow(name, DESTINATION) for name in SOURCE_NAMES)

_FIRST_REPORT_SECONDS = 0.25
"""How long a source only trains, waiting for feedback, before it sends without."""


def network(scenario: Setup) -> Network:
    settings: MultiAccessSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    layout = stages.Layout(settings, scenario.frame)
    frames, samples = layout.frames, layout.sources.samples
    stations = [*map(Station, SOURCE_NAMES), Station(DESTINATION, 1, settings.destination_antennas)]
    listeners = (DESTINATION,) if settings.relay == "none" else (RELAY, DESTINATION)
    prefix = settings.cyclic_prefix if settings.waveform == "ofdm" else None
    slots = [Slot(stages.SOURCES_SLOT, samples, SOURCE_NAMES, listeners, prefix=prefix)]
    if settings.relay != "none":
        antennas = settings.relay_tx_antennas, settings.relay_rx_antennas
        stations.insert(SOURCES, Station(RELAY, *antennas))
        forwarding = Slot(stages.RELAY_SLOT, samples, (RELAY,), (DESTINATION,), prefix=prefix)
        slots.append(replace(forwarding, amplified=settings.amplifies))
    links = tuple(
        Link(sender, listener, delay_profile(settings.channel))
        for slot in slots
        for sender in slot.senders
        for listener in slot.listeners
    )
    if settings.aligns:
        # Control frames come only once in a cycle of four, by when the fade has moved on.
        length = frames.burst_samples(reports.Reports(settings).n_bytes, *reports.FORMAT)
        slots.append(Slot(stages.FEEDBACK_SLOT, length, (RELAY,), SOURCE_NAMES, waits=False))
    master = listeners[0]  # the node at which the sources must arrive together
    return Network(tuple(stations), links, FLOWS, tuple(slots), master, frames, settings.aligns)


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    if not scenario.settings.relay_noise:
        raise InputError("relay_noise=off is for `simulate`: every radio has noise. Remove it.")


def role(seat: Seat) -> Role:
    return {RELAY: Relay, DESTINATION: Destination}.get(seat.name, Source)(seat)


class Source(Role):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._port = SOURCE_NAMES.index(seat.name)
        self._layout = stages.Layout(seat.settings, seat.frame)
        self._reports = reports.Reports(seat.settings)
        self._predictor = Predictor()
        self._began = math.inf
        slot = self._layout.sources
        # A report is of the training's middle, and the precoder should suit the data's.
        self._ahead = (slot.times.mean() - slot.training.samples / 2) / seat.sample_rate

    def receive_chain(self) -> Mapping[str, Stage]:
        seat = self.seat
        return {"feedback": gr_relay.frame_decoder(seat.network.frame_format, seat.sample_rate)}

    def transmit_chain(self) -> Mapping[str, Stage]:
        sending = stages.Sending(self._layout, self._port)
        return {"encoder": sending.encode, "modulator": sending.modulate}

    def send(self, turn: Turn) -> Pdu | None:
        aligns, last = self.seat.settings.aligns, self._predictor.last
        if last is not None and last.time > turn.time:  # the master has started anew
            self._predictor = Predictor()
        response = self._predictor.predict(turn.time + self._ahead)
        self._began = min(self._began, turn.time)
        if aligns and response is None and turn.time < self._began + _FIRST_REPORT_SECONDS:
            return Pdu.of_bytes(b"")
        packet = self.seat.packets.take(FLOWS[self._port], turn.round)
        if packet is None and not aligns:
            return None
        return Pdu.of_bytes(packet or b"", **{} if response is None else {"response": response})

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        report = self._reports.unpack(pdu.data.tobytes(), self._port)
        if pdu.meta["crc_ok"] and report is not None:
            self._predictor.update(report)


class Relay(Role):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        unchecked = seat.measuring and seat.frame.code == "none"
        self._stages = stages.Relaying(stages.Layout(seat.settings, seat.frame), unchecked)
        self._waiting = RoundMemory()
        self._reports = reports.Reports(seat.settings)
        self._each, self._between = Alignment(), Alignment()

    def receive_chain(self) -> Mapping[str, Stage]:
        settings = self.seat.settings
        computer = gr_relay.compute_forward(settings.modulation, settings.variant)
        return {"receiver": self._stages.receive, "computer": computer}

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {"modulator": self._stages.modulate}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        meta = pdu.meta
        if meta["forward"]:
            self.seat.counters[f"frames_{meta['protocol']}"] += 1
            kept = {"weights": meta["weights"]} if "weights" in meta else {}
            self._waiting[turn.round] = Pdu(pdu.data, kept)
        if "responses" in meta:
            self._reports.add(meta["responses"].reshape(SOURCES, -1), turn.time)
            self._each.add(meta["phases"])
            self._between.add(np.diff(meta["phases"]))

    def send(self, turn: Turn) -> Pdu | None:
        if turn.slot == stages.FEEDBACK_SLOT:
            return Pdu.of_bytes(self._reports.pack())
        return self._waiting.pop(turn.round, None)

    def figures(self) -> Mapping[str, float]:
        return self._each.figures() | self._between.figures("alignment_between_sources_deg")


class Destination(Role):
    def receive_chain(self) -> Mapping[str, Stage]:
        receiving = stages.Receiving(stages.Layout(self.seat.settings, self.seat.frame))
        return {"detector": receiving.detect, "decoder": receiving.decode}

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if "whole" not in pdu.meta:
            return
        packets = pdu.data.reshape(SOURCES, -1)
        for source in np.flatnonzero(pdu.meta["present"]):
            whole = bool(pdu.meta["whole"][source])
            self.seat.counters["frames_solved" if whole else "frames_unsolved"] += 1
            self.seat.packets.deliver(FLOWS[source], turn.round, packets[source].tobytes(), whole)
