"""The compute-and-forward processor as a PDU block."""

import numpy as np

from gr_relay.phy.compute_forward import ComputeForward
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function


class compute_forward(pdu_function):
    """Decides the sum of two senders' symbols; see :class:`ComputeForward`.

    A PDU holds complex values, symbol after symbol. Its metadata has ``gains`` (floats: the first
    sender's on each subcarrier, then the second's) and ``noise`` (linear). The answer holds the
    sums, with ``weights`` laid out as the gains, and ``forward`` true. If the sizes do not fit it
    is empty, with ``forward`` false. A PDU without ``gains`` passes unchanged, so that a relay can
    choose frame by frame whether to compute.
    """

    def __init__(self, modulation: str = "qpsk", variant: str = "nearest-sum") -> None:
        self._processor = ComputeForward(modulation, variant)
        super().__init__(self._compute, "compute_forward")

    def _compute(self, pdu: Pdu) -> Pdu:
        if "gains" not in pdu.meta:
            return pdu
        try:
            gains = np.reshape(pdu.meta["gains"], (2, -1)).astype(np.float32, casting="same_kind")
            received = pdu.data.reshape(-1, gains.shape[1])
            sums, weights = self._processor.compute(received, gains, pdu.meta.get("noise", 0.0))
        except (TypeError, ValueError):
            return pdu.replace(np.empty(0, np.complex64), forward=False)
        return pdu.replace(sums.ravel(), weights=weights, forward=True)
