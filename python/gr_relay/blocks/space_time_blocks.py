"""Space-time coding, interference cancellation and soft forwarding as PDU blocks.

In the order of a relay link::

    stbc_encoder ~> interference_canceller -> alamouti_combiner -> stbc_reencoder ~> stbc_decoder

A PDU holds antenna after antenna, each row after row of ``subcarriers`` values. Its metadata
``channel`` is laid out as ``[receive antennas, transmit antennas, segments, subcarriers]``, and
``noise`` is the linear power of a value's noise, 1 if absent. An empty PDU, or one whose sizes do
not fit, is answered with an empty one; the second has ``fits`` false and the reason in ``error``.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.blocks.pdu_function import pdu_step
from gr_relay.blocks.pdu_numbers import numbers, octets, power, shaped
from gr_relay.phy.antennas.soft_forwarding import SoftForwarding
from gr_relay.phy.antennas.space_time import (
    MODULATIONS,
    MOST_ANTENNAS,
    Estimates,
    Heard,
    InterferenceCanceller,
    OrthogonalCode,
    QuasiOrthogonalModem,
)
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.slots.training import clean
from gr_relay.support import parameters
from gr_relay.support.errors import InputError

_MOST_SUBCARRIERS = 65536


class _grid_block(pdu_step):
    def __init__(self, subcarriers: int, out_type: type = np.complex64) -> None:
        self._width = parameters.whole("subcarriers", subcarriers, 1, _MOST_SUBCARRIERS)
        self._nothing: NDArray[Any] = np.empty(0, out_type)
        super().__init__()

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        """Return the answer's values, and the metadata to add."""
        raise NotImplementedError

    def _process(self, pdu: Pdu) -> Pdu:
        values, added = self._work(pdu) if pdu.data.size else (self._nothing, {})
        return Pdu(values.ravel(), _kept(pdu) | added)

    def _refusal(self, pdu: Pdu) -> Pdu:
        return Pdu(self._nothing, _kept(pdu) | {"fits": False})

    def _grids(self, values: NDArray[Any], *leading: int) -> NDArray[np.complex64]:
        return shaped(clean(values), *leading, -1, self._width)

    def _grids_in(self, pdu: Pdu, key: str, *leading: int) -> NDArray[np.complex64]:
        return self._grids(numbers(pdu, key, *leading, -1, self._width).ravel(), *leading)


def _kept(pdu: Pdu) -> dict[str, Any]:
    return {key: value for key, value in pdu.meta.items() if key not in ("channel", "weights")}


def _noise(pdu: Pdu) -> float:
    if not (noise := power(pdu, "noise")):
        raise InputError("the metadata 'noise' must be above 0")
    return noise


def _antennas(name: str, count: int) -> int:
    return parameters.whole(name, count, 1, MOST_ANTENNAS)


def _modem(antennas: int, modulation: str) -> QuasiOrthogonalModem:
    return QuasiOrthogonalModem(antennas, parameters.one_of("modulation", modulation, MODULATIONS))


class stbc_encoder(_grid_block):
    """Bits, one to a byte, to Alamouti's code (1 or 2 antennas) or the quasi-orthogonal (3 or 4).

    The first bits are repeated to fill the last code block of every subcarrier.
    """

    def __init__(self, antennas: int = 2, modulation: str = "bpsk", subcarriers: int = 72) -> None:
        self._antennas = _antennas("antennas", antennas)
        super().__init__(subcarriers)
        self.set_modulation(modulation)

    def set_modulation(self, modulation: str) -> None:
        self._modem = _modem(self._antennas, modulation)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        modem = self._modem
        count = modem.bits_per_symbol
        rows = modem.rows(len(pdu.data), self._width)
        bits = np.resize(octets(pdu.data) & 1, (rows, self._width, count))
        return modem.encode(bits @ (1 << np.arange(count, dtype=np.uint8))[::-1]), {}


class interference_canceller(_grid_block):
    """The sum of all sources at each antenna, to each source alone.

    ``channel`` comes in source after source. Out come, for each source, the values and the
    ``channel`` of a two-antenna Alamouti code heard on ``antennas - sources + 1`` antennas.
    """

    def __init__(
        self, sources: int = 2, source_antennas: int = 2, antennas: int = 2, subcarriers: int = 72
    ) -> None:
        sources = parameters.whole("sources", sources, 1, MOST_ANTENNAS)
        source_antennas = _antennas("source_antennas", source_antennas)
        antennas = _antennas("antennas", antennas)
        self._canceller = InterferenceCanceller(sources, source_antennas, antennas)
        self._antennas, self._paths = antennas, (sources, antennas, source_antennas)
        super().__init__(subcarriers)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        channels = self._grids_in(pdu, "channel", *self._paths)
        left = self._canceller.cancel(self._grids(pdu.data, self._antennas), channels)
        return left.values, {"channel": left.channel}


class alamouti_combiner(_grid_block):
    """Each source's Alamouti code on ``antennas`` antennas, to estimates and their ``weights``."""

    def __init__(self, sources: int = 2, antennas: int = 1, subcarriers: int = 72) -> None:
        self._sizes = (
            parameters.whole("sources", sources, 1),
            parameters.whole("antennas", antennas, 1),
        )
        self._code = OrthogonalCode(2)
        super().__init__(subcarriers)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        channel = self._grids_in(pdu, "channel", *self._sizes, 2)
        found = self._code.combine(Heard(self._grids(pdu.data, *self._sizes), channel), _noise(pdu))
        return found.values, {"weights": found.weights}


class stbc_reencoder(_grid_block):
    """One source's estimates and ``weights`` to the relay's orthogonal code, at unit power."""

    def __init__(self, source_antennas: int = 2, antennas: int = 2, subcarriers: int = 72) -> None:
        source_antennas = _antennas("source_antennas", source_antennas)
        modem = _modem(source_antennas, "bpsk")  # nothing is decided, so any will do
        super().__init__(subcarriers)
        self._forwarding = SoftForwarding(modem, _antennas("antennas", antennas), self._width)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        values = self._grids(pdu.data)
        weights = clean(numbers(pdu, "weights", values.size)).real.reshape(values.shape)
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
        self._source_antennas = _antennas("source_antennas", source_antennas)
        self._relay_antennas = _antennas("relay_antennas", relay_antennas)
        self._antennas = _antennas("antennas", antennas)
        super().__init__(subcarriers, np.float32)
        self.set_modulation(modulation)
        self._forwarding = SoftForwarding(self._modem, self._relay_antennas, self._width)

    def set_modulation(self, modulation: str) -> None:
        self._modem = _modem(self._source_antennas, modulation)

    def _work(self, pdu: Pdu) -> tuple[NDArray[Any], dict[str, Any]]:
        channel = self._grids_in(pdu, "channel", self._antennas, self._relay_antennas)
        heard = Heard(self._grids(pdu.data, self._antennas), channel)
        estimates, header_ok = self._forwarding.decode(heard, _noise(pdu))
        return self._modem.llrs(estimates), {"header_ok": header_ok}
