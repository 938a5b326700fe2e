"""One result, and the check that guards it."""

from dataclasses import asdict, dataclass, field

from gr_relay.support.errors import RunError


@dataclass(frozen=True)
class Row:
    """Our figure and the peer's, both in ``unit``. The peer may be a budget, such as real time.

    ``target`` is the least ratio aimed for. ``details`` are more figures, units in their keys.
    """

    name: str
    ours: float
    peer: float
    peer_name: str
    unit: str
    target: float | None = None
    lower_is_better: bool = False
    details: dict[str, float | str] = field(default_factory=dict)

    @property
    def ratio(self) -> float:
        """Above 1 when we are ahead."""
        return self.peer / self.ours if self.lower_is_better else self.ours / self.peer

    def to_dict(self) -> dict[str, object]:
        return {**asdict(self), "ratio": self.ratio}


def check(condition: object, failure: str) -> None:
    """Fail the row unless ``condition`` holds: the speed of a wrong answer means nothing."""
    if not condition:
        raise RunError(failure)
