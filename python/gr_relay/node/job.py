"""What a node, or a whole network, is asked to do."""

from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path


@dataclass(frozen=True)
class Job:
    send: tuple[str, ...] = ()
    """Files for the outgoing flows, in order. With none, they carry the slot clock's PDUs."""
    out: str = "received"
    """The folder for received files."""
    record: str | None = None
    """The folder for recordings of what each node hears."""
    measure: int = 0
    """Instead of the user's data, send this many known packets and count their errors."""

    def files_for(self, flows: int) -> list[Path]:
        """Deal the files out, again from the first if there are too few."""
        return [Path(file) for file in islice(cycle(self.send), flows)]
