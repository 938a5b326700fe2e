"""The steps of an aligned MC-CDMA exchange as PDU blocks; see :mod:`gr_relay.phy.spreading`.

Chips travel as rows of ``codes.width`` subcarriers, one for each OFDM symbol. A row carries
``codes.groups`` symbols of every pair. A PDU that does not fit is answered with an empty one, whose
metadata ``error`` says why.
"""

from typing import Any

import numpy as np

from gr_relay.errors import InputError, as_input_error
from gr_relay.phy import spreading
from gr_relay.phy.constellation import Constellation
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function
from gr_relay.phy.pnc import xor_llrs
from gr_relay.phy.spreading import Aligned, SpreadingCodes
from gr_relay.phy.waveform import Values
from gr_relay.spelling import choose


class _Step(pdu_function):
    def __init__(self) -> None:
        super().__init__(self._answer, type(self).__name__)

    def _process(self, pdu: Pdu) -> Pdu:
        raise NotImplementedError

    def _answer(self, pdu: Pdu) -> Pdu:
        try:
            return self._process(pdu)
        except KeyError as key:
            reason = f"the metadata has no {key}"
        except (TypeError, ValueError) as error:
            reason = str(error)
        return pdu.replace(np.empty(0, np.complex64), error=reason)


class _UserStep(_Step):
    def __init__(self, codes: SpreadingCodes, pair: int = 0, method: str = "esa") -> None:
        if not 0 <= pair < codes.pairs:
            raise InputError(f"the pairs are 0 to {codes.pairs - 1}, not {pair}")
        with as_input_error():
            self._method = choose(method, spreading.METHODS, "alignment method")
        self._codes, self._pair = codes, pair
        super().__init__()

    def _align(self, *channels: Any) -> Aligned:
        """Return vectors ``[groups, users, M]`` for channels ``[width]``."""
        rows = np.reshape(channels, (len(channels), self._codes.width))
        grouped = self._codes.by_group(rows).swapaxes(1, 2)
        return self._codes.align(grouped, [self._pair] * len(channels), self._method)


def _without(pdu: Pdu, *keys: str) -> Pdu:
    """Large arrays end with the block that uses them: each later block would copy them."""
    return Pdu(pdu.data, {key: value for key, value in pdu.meta.items() if key not in keys})


def _by_group(streams: Values, groups: int) -> Values:
    """Turn streams ``[n, symbols]`` into ``[groups, n, rows]``; zeros fill the last row."""
    padded = np.pad(streams.astype(np.complex64), ((0, 0), (0, -streams.shape[1] % groups)))
    return padded.reshape(len(streams), -1, groups).transpose(2, 0, 1)


class mccdma_precoder(_UserStep):
    """Adds the transmit vector that aligns a user, as the metadata ``weights`` ``[width]``.

    It needs the user's ``channel`` ``[width]`` to the relay. With ``partner_channel`` too, the
    stronger of the two backs off. A PDU without ``channel`` passes unchanged.
    """

    def _process(self, pdu: Pdu) -> Pdu:
        if "channel" not in pdu.meta:
            return pdu
        own = pdu.meta["channel"]
        aligned = self._align(own, pdu.meta.get("partner_channel", own)).levelled()
        weights = self._codes.as_rows(aligned.vectors[:, 0, :, None])
        return pdu.replace(pdu.data, weights=weights.ravel())


class mccdma_spreader(_UserStep):
    """Spreads symbols on the metadata ``weights``, or without them on the pair's plain code."""

    def __init__(self, codes: SpreadingCodes, pair: int = 0) -> None:
        super().__init__(codes, pair)

    def _process(self, pdu: Pdu) -> Pdu:
        codes = self._codes
        weights = pdu.meta.get("weights", codes.matrix[:, self._pair].repeat(codes.groups))
        vectors = codes.by_group(np.reshape(weights, codes.width)).swapaxes(1, 2)
        chips = spreading.spread(vectors, _by_group(pdu.data[None], codes.groups))
        return pdu.replace(codes.as_rows(chips).ravel())


class mccdma_despreader(_Step):
    """The relay's detector: turns chips into each pair's sums, pair after pair.

    ``responses`` ``[2 K, width]`` is how each user's symbol arrives, ``tracks`` ``[2 K, rows]`` how
    that changes, and ``noise`` its linear power. Given these, the answer has what ``pnc_demapper``
    needs: ``gains`` ``[2, K, symbols]``, and ``noise`` ``[K, symbols]`` with the cross-talk in it.
    ``crosstalk`` ``[K]`` is that part's mean power alone.
    """

    def __init__(self, codes: SpreadingCodes) -> None:
        self._codes = codes
        super().__init__()

    def _process(self, pdu: Pdu) -> Pdu:
        if not pdu.data.size:
            return pdu
        codes = self._codes
        sums = spreading.despread(codes.matrix, codes.by_group(pdu.data)).transpose(1, 2, 0)
        found = self._gains(pdu.meta, sums.shape[1]) if "responses" in pdu.meta else {}
        return _without(pdu, "responses", "tracks").replace(sums.ravel(), **found)

    def _gains(self, meta: dict[str, Any], rows: int) -> dict[str, Any]:
        codes, users = self._codes, np.arange(2 * self._codes.pairs)
        responses = codes.by_group(np.reshape(meta["responses"], (len(users), codes.width)))
        reach = spreading.despread(codes.matrix, responses).transpose(1, 2, 0)  # [K, 2 K, groups]
        tracks = np.reshape(meta.get("tracks", np.ones((len(users), rows))), (len(users), rows, 1))
        gains = (reach[users // 2, users, None] * tracks).astype(np.complex64)
        strangers = users // 2 != np.arange(codes.pairs)[:, None]
        crosstalk = (abs(reach) ** 2 * strangers[..., None]).sum(1)
        return {
            "gains": np.stack([gains[::2], gains[1::2]]),
            "noise": np.tile(crosstalk + float(meta.get("noise", 1.0)), rows),
            "crosstalk": crosstalk.mean(-1),
        }


class pnc_demapper(_Step):
    """The network-coding map: turns sums of two symbols into LLRs of the XOR of their bits.

    ``gains`` has the first sender's for each sum and then the second's, or one for each sender;
    by default both are 1. ``noise`` is one linear power, or one for each sum.
    """

    def __init__(self, modulation: str = "qpsk") -> None:
        self._constellation = Constellation(modulation)
        xor_llrs(self._constellation, [0], 1)  # refuses a constellation that is too large
        super().__init__()

    def _process(self, pdu: Pdu) -> Pdu:
        gains = np.reshape(pdu.meta.get("gains", (1, 1)), (2, -1))
        llrs = xor_llrs(self._constellation, pdu.data, gains, pdu.meta.get("noise", 1.0))
        return _without(pdu, "gains", "noise").replace(llrs)


class mccdma_broadcast_precoder(_Step):
    """Turns equally many symbols of each pair, pair after pair, into chips on conjugate codes."""

    def __init__(self, codes: SpreadingCodes) -> None:
        self._codes = codes
        super().__init__()

    def _process(self, pdu: Pdu) -> Pdu:
        codes = self._codes
        symbols = _by_group(pdu.data.reshape(codes.pairs, -1), codes.groups)
        return pdu.replace(codes.as_rows(spreading.broadcast(codes.matrix, symbols)).ravel())


class mccdma_combiner(_UserStep):
    """Takes one pair's symbols out of the broadcast's chips.

    It needs the ``channel`` ``[width]`` from the relay, and adds each symbol's ``sinrs`` for the
    linear ``noise`` power.
    """

    def _process(self, pdu: Pdu) -> Pdu:
        if not pdu.data.size:
            return pdu
        aligned = self._align(pdu.meta["channel"])
        symbols = spreading.combine(aligned, self._codes.by_group(pdu.data)[:, None])[:, 0].T
        noise = max(float(pdu.meta.get("noise", 1.0)), 1e-20)
        sinrs = np.tile(aligned.gains[:, 0] / noise, len(symbols))
        return pdu.replace(symbols.ravel(), sinrs=sinrs)
