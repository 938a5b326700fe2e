"""A node's ends of the feedback links that its network declares."""

import math
from typing import Any

import gr_relay
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.role import Chains, Seat, Turn


class FeedbackEnds:
    """Sends what a Channel Report wrote, and hands what comes back to a Channel Predictor.

    A sender only trains until reports on it span ``warm_up`` seconds, or ``patience`` have passed.
    """

    def __init__(self, seat: Seat, warm_up: float, patience: float) -> None:
        self._name, self._warm_up, self._patience = seat.name, warm_up, patience
        self.slots = {
            slot.name: slot
            for slot in seat.network.slots
            if isinstance(slot.layout, FeedbackLink) and seat.name in slot.senders + slot.listeners
        }
        self.is_steered = any(seat.name in slot.listeners for slot in self.slots.values())
        self._time = -math.inf
        self._forget(math.inf)

    def _forget(self, began: float) -> None:
        self._began = began
        self._outgoing = self._incoming = None
        self._first_report = math.inf
        self.last_report = -math.inf
        """When the newest report on this node held."""

    def chains(self) -> Chains:
        return {
            name: [gr_relay.report_modulator(slot.layout)]
            if self._name in slot.senders
            else [gr_relay.report_demodulator(slot.layout)]
            for name, slot in self.slots.items()
        }

    def note_time(self, turn: Turn) -> None:
        if turn.time < self._time or self._began == math.inf:  # a master starts its time anew
            self._forget(turn.time)
        self._time = turn.time

    def is_ready(self, turn: Turn) -> bool:
        warm = self.last_report - self._first_report >= self._warm_up
        return not self.is_steered or warm or turn.time >= self._began + self._patience

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        if (reports := pdu.meta.get("report")) is None:
            return
        if (slot := self.slots.get(turn.slot)) is None:
            self._outgoing = reports
            return
        self._incoming = reports
        if report := slot.layout.report_on(slot.listeners.index(self._name), reports.tobytes()):
            self._first_report = min(self._first_report, report.time)
            self.last_report = report.time

    def news(self) -> Pdu | None:
        """Return what to send in a feedback slot, if anything is new."""
        reports, self._outgoing = self._outgoing, None
        return None if reports is None else Pdu.of_bytes(b"", report=reports)

    def steering(self, turn: Turn) -> dict[str, Any]:
        """Return the metadata for the Channel Predictor."""
        reports, self._incoming = self._incoming, None
        return {"shift": turn.shift} | ({} if reports is None else {"report": reports})
