"""The steps of an aligned MC-CDMA exchange as PDU blocks; see ``phy.relaying.spreading``.

Chips travel as rows of ``codes.width`` subcarriers, one for each OFDM symbol. A row carries
``codes.groups`` symbols of every pair. A PDU that does not fit is answered with an empty one, whose
metadata ``error`` says why.
"""

from typing import Any

import numpy as np

from gr_relay.blocks.pdu_function import pdu_step
from gr_relay.blocks.pdu_numbers import numbers, power, shaped
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.coding.pnc import xor_llrs
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying import spreading
from gr_relay.phy.relaying.spreading import Aligned, SpreadingCodes
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support import parameters


class _Step(pdu_step):
    def _refusal(self, pdu: Pdu) -> Pdu:
        return pdu.replace(np.empty(0, np.complex64))


class _CodeStep(_Step):
    def __init__(self, codes: SpreadingCodes) -> None:
        wanted = "a gr_relay.SpreadingCodes, such as a Spreading Codes block's id"
        self._codes = parameters.instance("codes", codes, SpreadingCodes, wanted)
        super().__init__()

    def _chips(self, pdu: Pdu) -> Values:
        return self._codes.by_group(shaped(pdu.data, -1, self._codes.width))


class _UserStep(_CodeStep):
    def __init__(self, codes: SpreadingCodes, pair: int = 0) -> None:
        super().__init__(codes)
        self.set_pair(pair)

    def set_pair(self, pair: int) -> None:
        self._pair = parameters.whole("pair", pair, 0, self._codes.pairs - 1)


class _AligningStep(_UserStep):
    def __init__(self, codes: SpreadingCodes, pair: int = 0, method: str = "esa") -> None:
        super().__init__(codes, pair)
        self.set_method(method)

    def set_method(self, method: str) -> None:
        self._method = parameters.one_of("method", method, spreading.METHODS)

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


class mccdma_precoder(_AligningStep):
    """Adds the transmit vector that aligns a user, as the metadata ``weights`` ``[width]``.

    It needs the user's ``channel`` ``[width]`` to the relay. With ``partner_channel`` too, the
    stronger of the two backs off. A PDU without ``channel`` passes unchanged but for
    ``precoded``, which is then false.
    """

    def _process(self, pdu: Pdu) -> Pdu:
        if "channel" not in pdu.meta:
            return pdu.replace(pdu.data, precoded=False)
        own = numbers(pdu, "channel", self._codes.width)
        partner = numbers(pdu, "partner_channel", self._codes.width, default=own)
        aligned = self._align(own, partner).levelled()
        weights = self._codes.as_rows(aligned.vectors[:, 0, :, None])
        return pdu.replace(pdu.data, weights=weights.ravel(), precoded=True)


class mccdma_spreader(_UserStep):
    """Spreads symbols on the metadata ``weights``, or without them on the pair's plain code."""

    def _process(self, pdu: Pdu) -> Pdu:
        codes = self._codes
        plain = codes.matrix[:, self._pair].repeat(codes.groups)
        vectors = codes.by_group(numbers(pdu, "weights", codes.width, default=plain)).swapaxes(1, 2)
        chips = spreading.spread(vectors, _by_group(pdu.data[None], codes.groups))
        return pdu.replace(codes.as_rows(chips).ravel())


class mccdma_despreader(_CodeStep):
    """The relay's detector: turns chips into each pair's sums, pair after pair.

    ``responses`` ``[2 K, width]`` is how each user's symbol arrives, ``tracks`` ``[2 K, rows]`` how
    that changes, and ``noise`` its linear power. Given these, the answer has what ``pnc_demapper``
    needs: ``gains`` ``[2, K, symbols]``, and ``noise`` ``[K, symbols]`` with the cross-talk in it.
    ``crosstalk`` ``[K]`` is that part's mean power alone.
    """

    def _process(self, pdu: Pdu) -> Pdu:
        if not pdu.data.size:
            return pdu
        sums = spreading.despread(self._codes.matrix, self._chips(pdu)).transpose(1, 2, 0)
        found = self._gains(pdu, sums.shape[1]) if "responses" in pdu.meta else {}
        return _without(pdu, "responses", "tracks").replace(sums.ravel(), **found)

    def _gains(self, pdu: Pdu, rows: int) -> dict[str, Any]:
        codes, users = self._codes, np.arange(2 * self._codes.pairs)
        responses = codes.by_group(numbers(pdu, "responses", len(users), codes.width))
        reach = spreading.despread(codes.matrix, responses).transpose(1, 2, 0)  # [K, 2 K, groups]
        tracks = numbers(pdu, "tracks", len(users), rows, default=np.ones((len(users), rows)))
        gains = (reach[users // 2, users, None] * tracks[..., None]).astype(np.complex64)
        strangers = users // 2 != np.arange(codes.pairs)[:, None]
        crosstalk = (abs(reach) ** 2 * strangers[..., None]).sum(1)
        return {
            "gains": np.stack([gains[::2], gains[1::2]]),
            "noise": np.tile(crosstalk + power(pdu, "noise"), rows),
            "crosstalk": crosstalk.mean(-1),
        }


class pnc_demapper(_Step):
    """The network-coding map: turns sums of two symbols into LLRs of the XOR of their bits.

    ``gains`` has the first sender's for each sum and then the second's, or one for each sender;
    by default both are 1. ``noise`` is one linear power, or one for each sum.
    """

    def __init__(self, modulation: str = "qpsk") -> None:
        super().__init__()
        self.set_modulation(modulation)

    def set_modulation(self, modulation: str) -> None:
        names = ("bpsk", "qpsk", "8psk", "16qam")
        self._constellation = Constellation(parameters.one_of("modulation", modulation, names))

    def _process(self, pdu: Pdu) -> Pdu:
        gains, noise = numbers(pdu, "gains", default=(1, 1)), numbers(pdu, "noise", default=1.0)
        if gains.size != 2:
            shaped(gains, 2, pdu.data.size, name="the metadata 'gains'")
        if noise.size != 1:
            shaped(noise, pdu.data.size, name="the metadata 'noise'")
        llrs = xor_llrs(self._constellation, pdu.data, gains.reshape(2, -1), noise)
        return _without(pdu, "gains", "noise").replace(llrs)


class mccdma_broadcast_precoder(_CodeStep):
    """Turns equally many symbols of each pair, pair after pair, into chips on conjugate codes."""

    def _process(self, pdu: Pdu) -> Pdu:
        codes = self._codes
        symbols = _by_group(shaped(pdu.data, codes.pairs, -1), codes.groups)
        return pdu.replace(codes.as_rows(spreading.broadcast(codes.matrix, symbols)).ravel())


class mccdma_combiner(_AligningStep):
    """Takes one pair's symbols out of the broadcast's chips.

    It needs the ``channel`` ``[width]`` from the relay, and adds each symbol's ``sinrs`` for the
    linear ``noise`` power.
    """

    def _process(self, pdu: Pdu) -> Pdu:
        if not pdu.data.size:
            return pdu
        aligned = self._align(numbers(pdu, "channel", self._codes.width))
        symbols = spreading.combine(aligned, self._chips(pdu)[:, None])[:, 0].T
        noise = max(power(pdu, "noise"), 1e-20)
        sinrs = np.tile(aligned.gains[:, 0] / noise, len(symbols))
        return pdu.replace(symbols.ravel(), sinrs=sinrs)
