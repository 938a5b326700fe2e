"""Cut-and-accumulate and the per-subcarrier Viterbi detector as PDU blocks."""

from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np

from gr_relay.errors import InputError
from gr_relay.phy.constellation import Constellation
from gr_relay.phy.delay_diversity import Ring, TwoCopies, cut_spectra
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function
from gr_relay.phy.training import clean

_MOST_VALUES = 1 << 24


def _answer(function: Callable[[Pdu], Pdu], pdu: Pdu) -> Pdu:
    """An empty PDU has failed earlier, and passes. One that makes no sense is emptied."""
    if pdu.data.size == 0:
        return pdu
    try:
        return function(pdu)
    except (InputError, ValueError, TypeError, OverflowError) as error:
        return pdu.replace(np.empty(0, np.complex64), stage="detection", error=str(error))


class cut_and_accumulate(pdu_function):
    """Turns a PDU of samples into ``fft_size`` subcarriers for each cut.

    The cuts have ``length`` samples. They begin at ``start`` and every ``period`` after it, while
    they fit. The metadata ``cut_starts`` (float32) and ``cut_length`` take the place of these,
    and are used up.
    """

    def __init__(
        self, fft_size: int = 64, start: int = 0, length: int = 124, period: int = 248
    ) -> None:
        if period < 1:
            raise InputError(f"the period must be 1 sample or more, not {period}")
        cut_spectra([0], [start], length, fft_size)  # refuses now what every PDU would fail on
        super().__init__(partial(_answer, self._cut), "cut_and_accumulate")
        self._fft_size, self._start, self._length, self._period = fft_size, start, length, period

    def _cut(self, pdu: Pdu) -> Pdu:
        meta = dict(pdu.meta)
        length = meta.pop("cut_length", self._length)
        starts = meta.pop(
            "cut_starts", range(self._start, pdu.data.size - length + 1, self._period)
        )
        if len(starts) * self._fft_size > _MOST_VALUES:
            raise InputError(f"{len(starts)} cuts are too many for one PDU")
        spectra = cut_spectra(clean(pdu.data)[0], starts, length, self._fft_size)
        return Pdu(spectra.ravel(), meta)


class subcarrier_viterbi(pdu_function):
    """Detects the blocks in a PDU of ``blocks + block_delay`` rows of ``subcarriers`` values.

    The metadata ``early`` and ``late`` are the gains of :class:`TwoCopies`, and are used up.
    ``block_delay`` and ``shift`` there take the place of the parameters, and ``frames`` says that
    the PDU holds so many frames of equal size. The answer is one label per symbol, or with ``soft``
    the symbols' estimates and the metadata ``weights``.
    """

    def __init__(
        self,
        modulation: str = "qpsk",
        subcarriers: int = 64,
        block_delay: int = 1,
        shift: int = 0,
        ring: Ring = "tail-biting",
        soft: bool = False,
    ) -> None:
        if subcarriers < 1:
            raise InputError(f"there must be 1 subcarrier or more, not {subcarriers}")
        if ring not in get_args(Ring):
            raise InputError(f"a ring is tail-biting or open, not {ring!r}")
        gains = np.ones((1, 1), np.complex64)
        TwoCopies(gains, gains, block_delay, shift)  # refuses now what every PDU would fail on
        self._constellation = Constellation(modulation)
        super().__init__(partial(_answer, self._detect), "subcarrier_viterbi")
        self._subcarriers, self._ring, self._soft = subcarriers, ring, soft
        self._defaults = {"block_delay": block_delay, "shift": shift, "frames": 1}

    def _detect(self, pdu: Pdu) -> Pdu:
        meta, given = dict(pdu.meta), self._defaults | pdu.meta
        if "early" not in meta or "late" not in meta:
            raise InputError("the metadata must have the gains 'early' and 'late'")
        rows, early, late = (
            clean(values).reshape(given["frames"], -1, self._subcarriers)
            for values in (pdu.data, meta.pop("early"), meta.pop("late"))
        )
        channel = TwoCopies(early, late, given["block_delay"], given["shift"])
        labels = channel.detect(rows, self._constellation, self._ring)
        if not self._soft:
            return Pdu(labels.ravel(), meta)
        estimates, weights = channel.soften(rows, self._constellation.map(labels))
        return Pdu(estimates.ravel(), meta | {"weights": weights.ravel()})
