"""What a node does with its flows: carry the user's data, or count errors in known packets."""

from collections.abc import Hashable
from typing import Any, Protocol

from gr_relay.node.control_plane import ControlPlane
from gr_relay.schemes.api.role import Packets


class Traffic(Packets, Protocol):
    @property
    def done(self) -> int:
        """Bytes received, or packets counted, for a progress bar."""

    def join(self, nonce: int) -> None:
        """The node has found a network, whose rounds it has not seen before."""

    def round_heard(self, round: int) -> None:
        """Nothing more will be delivered of this round or an earlier one."""

    def exchange(self, plane: ControlPlane, group: int) -> None:
        """Read and write the flows' state that control frames carry."""

    def progress(self, plane: ControlPlane, group: int) -> Hashable | None:
        """A value that changes while the work goes on; None until it has begun."""

    def is_finished(self, plane: ControlPlane, group: int) -> bool: ...

    def report(self) -> list[dict[str, Any]]:
        """One record for each end of a flow at this node, with the flow's ``index``."""

    def close(self) -> None: ...
