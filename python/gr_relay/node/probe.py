"""Traffic for ``gr-relay measure``: known packets, sent once, with their wrong bits counted."""

import hashlib
from collections.abc import Hashable
from typing import Any

import numpy as np

from gr_relay.node.control_frame import NO_ROUND
from gr_relay.node.control_plane import ControlPlane
from gr_relay.node.plan import Plan
from gr_relay.schemes.api.network import Flow

UNDETECTED = -1
"""Stands for the wrong bits of a packet that never came."""


class Probe:
    """The master announces the first round, once all nodes are there or ``patience`` samples
    have passed. Both ends derive each packet from the seed and its round."""

    def __init__(
        self, plan: Plan, name: str, packet_bytes: int, packets: int, seed: int, patience: float
    ) -> None:
        self._plan = plan
        self._packet_bytes = packet_bytes
        self._packets = packets
        self._seeded = hashlib.shake_128(f"{seed} ".encode())  # the air draws from that seed too
        self._patience = patience
        self._first_round = NO_ROUND
        self._rounds_heard = 0
        self._sent = {flow: 0 for flow in plan.network.flows if flow.sender == name}
        self._wrong_bits = {
            flow: np.full(packets, UNDETECTED, np.int32)
            for flow in plan.network.flows
            if flow.receiver == name
        }

    @property
    def done(self) -> int:
        counted = min(max(self._rounds_heard - self._first_round, 0), self._packets)
        return counted * len(self._wrong_bits)

    def _known_packet(self, flow: Flow, number: int) -> bytes:
        stream = self._seeded.copy()
        stream.update(f"{flow.sender} {flow.receiver} {number}".encode())
        return stream.digest(self._packet_bytes)

    def take(self, flow: Flow, round: int) -> bytes | None:
        number = round - self._first_round
        if not 0 <= number < self._packets:
            return None
        self._sent[flow] += 1
        return self._known_packet(flow, number)

    def deliver(self, flow: Flow, round: int, packet: bytes, crc_ok: bool) -> None:
        number = round - self._first_round
        if 0 <= number < self._packets and len(packet) == self._packet_bytes:
            difference = int.from_bytes(packet) ^ int.from_bytes(self._known_packet(flow, number))
            self._wrong_bits[flow][number] = difference.bit_count()

    def join(self, nonce: int) -> None:
        self._first_round = NO_ROUND

    def round_heard(self, round: int) -> None:
        self._rounds_heard = round + 1

    def exchange(self, plane: ControlPlane, group: int) -> None:
        table = self._plan.timetable
        now = table.control_start(group)
        undecided = plane.is_master and plane.first_round == NO_ROUND
        if undecided and (plane.all_present or now > self._patience):
            plane.first_round = table.rounds_in(now + 2 * self._plan.gossip_samples)
        self._first_round = plane.first_round

    def progress(self, plane: ControlPlane, group: int) -> Hashable | None:
        return None if self._first_round == NO_ROUND else group

    def is_finished(self, plane: ControlPlane, group: int) -> bool:
        table = self._plan.timetable
        in_flight = table.lags[-1] + table.rounds_in(2 * table.spacing.turnaround) + 1
        return group * table.rounds_per_group > self._first_round + self._packets + in_flight

    def report(self) -> list[dict[str, Any]]:
        index = self._plan.network.flows.index
        sent = [{"index": index(flow), "packets_sent": n} for flow, n in self._sent.items()]
        return sent + [
            {"index": index(flow), "wrong_bits": wrong} for flow, wrong in self._wrong_bits.items()
        ]

    def close(self) -> None:
        """A probe holds no file."""
