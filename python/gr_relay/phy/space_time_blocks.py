"""Space-time coding, interference cancellation and soft forwarding as PDU blocks.

In the order of a relay link::

    stbc_encoder ~> interference_canceller -> alamouti_combiner -> stbc_reencoder ~> stbc_decoder

A PDU holds antenna after antenna, each row after row of ``subcarriers`` values. Its metadata
``channel`` is laid out as ``[receive antennas, transmit antennas, segments, subcarriers]``, and
``noise`` is the linear power of a value's noise, 1 if absent. An empty PDU, or one whose sizes do
not fit, is answered with an empty one; ``fits`` is false in the second case.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.errors import InputError
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function
from gr_relay.phy.soft_forwarding import SoftForwarding
from gr_relay.phy.space_time import (
    Estimates,
    Heard,
    InterferenceCanceller,
    OrthogonalCode,
    QuasiOrthogonalModem,
    check_antennas,
)
from gr_relay.phy.training import clean


class _grid_block(pdu_function):
    def __init__(self, subcarriers: int, out_type: type = np.complex64) -> None:
        if subcarriers < 1:
            raise InputError(f"a row has 1 subcarrier or more, not {subcarriers}")
        self._width = subcarriers
        self._nothing: NDArray[Any] = np.empty(0, out_type)
        super().__init__(self._answer, type(self).__name__)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        """Return the answer's values, and the metadata to add."""
        raise NotImplementedError

    def _answer(self, pdu: Pdu) -> Pdu:
        kept = {key: value for key, value in pdu.meta.items() if key not in ("channel", "weights")}
        if not pdu.data.size:
            return Pdu(self._nothing, kept)
        try:
            values, added = self._work(pdu)
        except (KeyError, TypeError, ValueError):
            return Pdu(self._nothing, kept | {"fits": False})
        return Pdu(values.ravel(), kept | added)

    def _grids(self, values: ArrayLike, *leading: int) -> NDArray[np.complex64]:
        return clean(np.ravel(values)).reshape(*leading, -1, self._width)


def _noise(pdu: Pdu) -> float:
    noise = float(pdu.meta.get("noise", 1.0))
    if not noise > 0:
        raise InputError(f"noise is a linear power above 0, not {noise}")
    return noise


class stbc_encoder(_grid_block):
    """Bits, one to a byte, to Alamouti's code (1 or 2 antennas) or the quasi-orthogonal (3 or 4).

    The first bits are repeated to fill the last code block of every subcarrier.
    """

    def __init__(self, antennas: int = 2, modulation: str = "bpsk", subcarriers: int = 72) -> None:
        self._modem = QuasiOrthogonalModem(antennas, modulation)
        super().__init__(subcarriers)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        modem, count = self._modem, self._modem.bits_per_symbol
        rows = modem.rows(len(pdu.data), self._width)
        bits = np.resize(pdu.data & 1, (rows, self._width, count))
        return modem.encode(bits @ (1 << np.arange(count, dtype=np.uint8))[::-1]), {}


class interference_canceller(_grid_block):
    """The sum of all sources at each antenna, to each source alone.

    ``channel`` comes in source after source. Out come, for each source, the values and the
    ``channel`` of a two-antenna Alamouti code heard on ``antennas - sources + 1`` antennas.
    """

    def __init__(
        self, sources: int = 2, source_antennas: int = 2, antennas: int = 2, subcarriers: int = 72
    ) -> None:
        self._canceller = InterferenceCanceller(sources, source_antennas, antennas)
        self._antennas, self._paths = antennas, (sources, antennas, source_antennas)
        super().__init__(subcarriers)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        channels = self._grids(pdu.meta["channel"], *self._paths)
        left = self._canceller.cancel(self._grids(pdu.data, self._antennas), channels)
        return left.values, {"channel": left.channel}


class alamouti_combiner(_grid_block):
    """Each source's Alamouti code on ``antennas`` antennas, to estimates and their ``weights``."""

    def __init__(self, sources: int = 2, antennas: int = 1, subcarriers: int = 72) -> None:
        if min(sources, antennas) < 1:
            raise InputError("the combiner needs 1 source or more, and 1 antenna or more")
        self._code, self._sizes = OrthogonalCode(2), (sources, antennas)
        super().__init__(subcarriers)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        channel = self._grids(pdu.meta["channel"], *self._sizes, 2)
        found = self._code.combine(Heard(self._grids(pdu.data, *self._sizes), channel), _noise(pdu))
        return found.values, {"weights": found.weights}


class stbc_reencoder(_grid_block):
    """One source's estimates and ``weights`` to the relay's orthogonal code, at unit power."""

    def __init__(self, source_antennas: int = 2, antennas: int = 2, subcarriers: int = 72) -> None:
        modem = QuasiOrthogonalModem(source_antennas, "bpsk")  # nothing is decided, so any will do
        self._forwarding = SoftForwarding(modem, antennas, subcarriers)
        super().__init__(subcarriers)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        values = self._grids(pdu.data)
        weights = self._grids(pdu.meta["weights"]).real.reshape(values.shape)
        return self._forwarding.encode(Estimates(values, weights)), {}


class stbc_decoder(_grid_block):
    """What :class:`stbc_reencoder` sent, to ln P(0)/P(1) of the source's bits, and ``header_ok``.

    LLRs of padding follow those of the bits.
    """

    def __init__(
        self,
        source_antennas: int = 2,
        relay_antennas: int = 2,
        antennas: int = 1,
        modulation: str = "bpsk",
        subcarriers: int = 72,
    ) -> None:
        self._modem = QuasiOrthogonalModem(source_antennas, modulation)
        self._forwarding = SoftForwarding(self._modem, relay_antennas, subcarriers)
        self._antennas, self._relay_antennas = check_antennas(antennas), relay_antennas
        super().__init__(subcarriers, np.float32)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        channel = self._grids(pdu.meta["channel"], self._antennas, self._relay_antennas)
        heard = Heard(self._grids(pdu.data, self._antennas), channel)
        estimates, header_ok = self._forwarding.decode(heard, _noise(pdu))
        return self._modem.llrs(estimates), {"header_ok": header_ok}
