"""The steps of :class:`~gr_relay.phy.groups.GroupCode` as PDU blocks.

Each answers a PDU whose sizes do not fit with an empty one, whose ``stage`` is ``payload``.
An empty PDU passes unchanged.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.errors import InputError
from gr_relay.phy.groups import GroupCode
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function


def _stage(work: Callable[[Pdu], NDArray[Any]]) -> Callable[[Pdu], Pdu]:
    def answer(pdu: Pdu) -> Pdu:
        if not pdu.data.size:
            return pdu
        try:
            return pdu.replace(work(pdu).ravel())
        except (KeyError, TypeError, ValueError):
            return pdu.replace(pdu.data[:0], stage="payload")

    return answer


class inter_block_precoder(pdu_function):
    """Multiplies each ``group_size`` symbols of a PDU by the precoding matrix."""

    def __init__(self, group_size: int = 2, precoding: str = "inter-block") -> None:
        code = GroupCode(group_size, group_size, precoding)
        super().__init__(_stage(lambda pdu: code.precode(pdu.data)), "inter_block_precoder")


class subcarrier_grouper(pdu_function):
    """Turns each ``subcarriers`` values, group after group, into block 1 and then block 2."""

    def __init__(self, subcarriers: int = 16, group_size: int = 2) -> None:
        code = GroupCode(subcarriers, group_size)
        scatter = _stage(lambda pdu: code.scatter(pdu.data.reshape(-1, subcarriers)))
        super().__init__(scatter, "subcarrier_grouper")


class group_decoder(pdu_function):
    """Answers whitened values ``[cycles, R, N/2]`` with LLRs ``[cycles, users, bits]``.

    The metadata has ``channel`` ``[C, R, users, 2, N/2]``, and may have ``equations`` (R, by
    default 2) and ``users`` (1). The cycles are shared out evenly among the C channels, in order.
    """

    def __init__(
        self,
        subcarriers: int = 16,
        group_size: int = 2,
        precoding: str = "inter-block",
        modulation: str = "qpsk",
        limit: float = 12.0,
    ) -> None:
        if not limit > 0:
            raise InputError(f"the limit of the LLRs must be above 0, not {limit}")
        self._code = GroupCode(subcarriers, group_size, precoding, modulation)
        self._limit = limit
        super().__init__(_stage(self._decode), "group_decoder")

    def _decode(self, pdu: Pdu) -> NDArray[np.float32]:
        equations, users = pdu.meta.get("equations", 2), pdu.meta.get("users", 1)
        width = self._code.subcarriers // 2
        channel = np.reshape(pdu.meta["channel"], (-1, equations, users, 2, width))
        values = pdu.data.reshape(len(channel), -1, equations, width)
        return self._code.llrs(values, channel, self._limit)
