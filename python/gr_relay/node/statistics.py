"""What a node counts of its slots."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass
class _Reception:
    stages: Counter[str] = field(default_factory=Counter)
    snr_sum: float = 0.0
    snr_count: int = 0


class SlotStatistics:
    """A listener cannot tell a silent sender from a lost burst, so ``detection`` counts both.
    The run's report tells them apart by what the senders counted."""

    def __init__(self) -> None:
        self.sent: Counter[str] = Counter()
        self._heard: defaultdict[str, _Reception] = defaultdict(_Reception)

    def count_heard(self, slot: str, meta: Mapping[str, Any]) -> bool:
        """Count a slot, and return whether a burst was detected in it."""
        reception = self._heard[slot]
        stage = meta.get("stage", "ok" if meta.get("detected", True) else "detection")
        reception.stages[stage] += 1
        snr_db = meta.get("snr_db", math.nan)
        if stage != "detection" and abs(snr_db) < 200:
            reception.snr_sum += 10 ** (snr_db / 10)
            reception.snr_count += 1
        return stage != "detection"

    def report(self) -> dict[str, Any]:
        heard = {
            slot: {
                "stages": dict(reception.stages),
                "snr_db": 10 * math.log10(reception.snr_sum / reception.snr_count)
                if reception.snr_count
                else None,
            }
            for slot, reception in list(self._heard.items())
        }
        return {"bursts_sent": dict(self.sent), "bursts_heard": heard}
