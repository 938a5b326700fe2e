"""The steps of :class:`~gr_relay.phy.relaying.groups.GroupCode` as PDU blocks.

Each answers a PDU that it cannot use with an empty one, whose ``stage`` is ``payload`` and whose
``error`` says why. An empty PDU passes unchanged.
"""

from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from gr_relay.blocks.pdu_function import pdu_step
from gr_relay.blocks.pdu_numbers import count, numbers, shaped
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.groups import GroupCode, Precoding
from gr_relay.support import parameters

_MOST_SUBCARRIERS = 65536


class _group_step(pdu_step):
    def __init__(self, subcarriers: int, group_size: int) -> None:
        if group_size not in (2, 4):
            raise parameters.refusal("group_size", "2 or 4", group_size)
        self._group_size = int(group_size)
        self._subcarriers = parameters.whole("subcarriers", subcarriers, 2, _MOST_SUBCARRIERS)
        if self._subcarriers % self._group_size:
            wanted = f"a multiple of group_size ({group_size})"
            raise parameters.refusal("subcarriers", wanted, subcarriers)
        self._choices: dict[str, str] = {}
        super().__init__()
        self._change()

    def _change(self, **changes: str) -> None:
        names = {"precoding": get_args(Precoding), "modulation": ("bpsk", "qpsk")}
        checked = {key: parameters.one_of(key, value, names[key]) for key, value in changes.items()}
        with self._settings_lock:
            self._choices |= checked
            self._code = GroupCode(self._subcarriers, self._group_size, **self._choices)

    def _work(self, pdu: Pdu) -> NDArray[Any]:
        raise NotImplementedError

    def _process(self, pdu: Pdu) -> Pdu:
        return pdu.replace(self._work(pdu).ravel()) if pdu.data.size else pdu

    def _refusal(self, pdu: Pdu) -> Pdu:
        return pdu.replace(pdu.data[:0], stage="payload")


class inter_block_precoder(_group_step):
    """Multiplies each ``group_size`` symbols of a PDU by the precoding matrix."""

    def __init__(self, group_size: int = 2, precoding: str = "inter-block") -> None:
        super().__init__(group_size, group_size)
        self.set_precoding(precoding)

    def set_precoding(self, precoding: str) -> None:
        self._change(precoding=precoding)

    def _work(self, pdu: Pdu) -> NDArray[np.complex64]:
        return self._code.precode(shaped(pdu.data, -1, self._group_size).ravel())


class subcarrier_grouper(_group_step):
    """Turns each ``subcarriers`` values, group after group, into block 1 and then block 2."""

    def __init__(self, subcarriers: int = 16, group_size: int = 2) -> None:
        super().__init__(subcarriers, group_size)

    def _work(self, pdu: Pdu) -> NDArray[np.complex64]:
        return self._code.scatter(shaped(pdu.data, -1, self._subcarriers))


class group_decoder(_group_step):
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
        super().__init__(subcarriers, group_size)
        self._change(precoding=precoding, modulation=modulation)
        self.set_limit(limit)

    def set_precoding(self, precoding: str) -> None:
        self._change(precoding=precoding)

    def set_modulation(self, modulation: str) -> None:
        self._change(modulation=modulation)

    def set_limit(self, limit: float) -> None:
        self._limit = parameters.positive("limit", limit, finite=False)

    def _work(self, pdu: Pdu) -> NDArray[np.float32]:
        equations, users = count(pdu, "equations", 2), count(pdu, "users", 1, most=2)
        width = self._subcarriers // 2
        channel = numbers(pdu, "channel", -1, equations, users, 2, width)
        values = shaped(pdu.data, len(channel), -1, equations, width)
        return self._code.llrs(values, channel, self._limit)
