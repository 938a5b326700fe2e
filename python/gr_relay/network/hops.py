"""Losses per hop, from what each end counted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from gr_relay.schemes.api.network import Network

STAGES = {"detection": "detection", "header": "the header", "payload": "the payload's CRC"}

Counters = Mapping[str, Mapping[str, Any]]
"""Each node's counters, by its name."""


@dataclass(frozen=True)
class Hop:
    sender: str
    """Senders that share a slot are joined by ``+``."""
    receiver: str
    slot: str
    sent: int
    lost: dict[str, int]
    """By the receiver's stage."""
    snr_db: float | None = None

    @property
    def label(self) -> str:
        return f"{self.sender} -> {self.receiver}"

    @property
    def losses(self) -> str:
        return ", ".join(f"{count} at {STAGES[at]}" for at, count in self.lost.items() if count)

    def to_dict(self) -> dict[str, Any]:
        ends = {"from": self.sender, "to": self.receiver, "slot": self.slot}
        return ends | {"snr_db": self.snr_db, "frames_sent": self.sent, "frames_lost": self.lost}


def data_hops(network: Network, counters: Counters) -> Iterator[Hop]:
    for slot in network.slots:
        sent = max(counters[name].get("bursts_sent", {}).get(slot.name, 0) for name in slot.senders)
        for listener in slot.listeners:
            heard = counters[listener].get("bursts_heard", {}).get(slot.name, {})
            stages = heard.get("stages", {})
            lost = _losses(
                sent, stages.get("ok", 0), stages.get("header", 0), stages.get("payload", 0)
            )
            senders = "+".join(name for name in slot.senders if name != listener)
            yield Hop(senders, listener, slot.name, sent, lost, heard.get("snr_db"))


def control_hops(network: Network, counters: Counters) -> Iterator[Hop]:
    """Both directions of every pair that meets in a slot: acknowledgements travel backwards."""
    pairs = [
        (a, b) for slot in network.slots for a in slot.senders for b in slot.listeners if a != b
    ]
    for sender, receiver in dict.fromkeys(pairs + [(b, a) for a, b in pairs]):
        sent = counters[sender].get("control_frames_sent", 0)
        listener = counters[receiver]
        heard = listener.get("control_frames_heard", {}).get(sender, 0)
        # A damaged frame does not say whose it was, so these two are upper bounds.
        headers = listener.get("detector", {}).get("bad_header", 0)
        lost = _losses(sent, heard, headers, listener.get("control_frames_damaged", 0))
        yield Hop(sender, receiver, "control", sent, lost)


def _losses(sent: int, ok: int, header: int, payload: int) -> dict[str, int]:
    missing = max(sent - ok, 0)
    payload = min(payload, missing)
    header = min(header, missing - payload)
    return {"detection": missing - header - payload, "header": header, "payload": payload}


def diagnose(network: Network, counters: Counters) -> Iterator[str]:
    """Say where a failed run lost most of its frames."""
    for hop in [*data_hops(network, counters), *control_hops(network, counters)]:
        lost = sum(hop.lost.values())
        if 2 * lost > hop.sent:
            kind = "control frames" if hop.slot == "control" else "data frames"
            yield f"{hop.label}: lost {lost} of {hop.sent} {kind} ({hop.losses})"
