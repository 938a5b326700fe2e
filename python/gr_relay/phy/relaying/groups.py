"""Precoding over small groups of subcarriers, and its maximum-likelihood decoder.

In a cycle a user sends N symbols as two blocks, each on N/2 subcarriers. A *position* is a
subcarrier's place in its block, and J is the size of a group.
"""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import groups as kernels
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

Precoding = Literal["inter-block", "none"]


class GroupCode:
    """N ``subcarriers`` in groups of ``group_size``, 2 or 4. Threads may share an object."""

    def __init__(
        self,
        subcarriers: int = 16,
        group_size: int = 2,
        precoding: str = "inter-block",
        modulation: str = "qpsk",
    ) -> None:
        if min(subcarriers, group_size) < 1:
            raise InputError("the subcarriers and the group size must be positive")
        self.subcarriers, self.group_size = subcarriers, group_size
        self.constellation = Constellation(modulation)
        with as_input_error():
            precoded = choose(precoding, get_args(Precoding), "precoding") != "none"
            self._precoder = kernels.InterBlockPrecoder(group_size, precoded)
            self._grouping = kernels.SubcarrierGrouping(subcarriers, group_size)
            self._decoder = kernels.GroupDecoder(
                subcarriers, group_size, precoded, self.constellation.name
            )

    def precode(self, symbols: ArrayLike) -> Values:
        r"""Multiply each J symbols of ``[..., n]`` by a unitary matrix, or by the identity.

        .. math:: U_{im} = e^{j \pi (4 i + 1) m / (2 J)} / \sqrt{J}
        """
        with as_input_error():
            return self._precoder.precode(symbols)

    def scatter(self, groups: ArrayLike) -> Values:
        """Turn ``[..., N]``, group after group, into two blocks ``[..., 2, N/2]``.

        Group k has the positions k, k + N/J, ...: its first J/2 values in block 1, then block 2.
        """
        with as_input_error():
            return self._grouping.scatter(groups)

    def llrs(
        self, values: ArrayLike, channel: ArrayLike, limit: float = math.inf
    ) -> NDArray[np.float32]:
        r"""Return max-log ln P(0)/P(1), ``[..., cycles, users, N * bits per symbol]``.

        ``values`` ``[..., cycles, R, N/2]`` are R equations for each position, in white noise of
        variance 1. ``channel`` ``[..., R, users, 2, N/2]`` is what each block of one or two users
        is multiplied by in them. Over all the symbols d of a group,

        .. math:: L = \min_{d: b = 1} |y - H U d|^2 - \min_{d: b = 0} |y - H U d|^2

        It is cut off at ``limit``, and a lower limit is faster.
        """
        with as_input_error():
            return self._decoder.decode(values, channel, limit)

    def decide(self, values: ArrayLike, channel: ArrayLike) -> NDArray[np.uint8]:
        """Return the bits of each group's most likely symbols; shapes are as in :meth:`llrs`."""
        return np.signbit(self.llrs(values, channel, 0)).view(np.uint8)
