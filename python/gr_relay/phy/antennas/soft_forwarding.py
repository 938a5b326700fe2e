"""Forwarding estimates of symbols, noise and all, in an orthogonal space-time code.

An estimate has unit signal energy and the noise variance v. The relay multiplies it by a gain g,
which keeps the relay at unit power if g^2 = 1 / (1 + v).
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.phy.antennas.space_time import Estimates, Heard, OrthogonalCode, QuasiOrthogonalModem
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError

Reals = NDArray[np.float32]

_GROUP = 4
"""Subcarriers that share a gain."""
_STEP_DB, _ZERO_DB = 0.5, 128
"""A header's byte b stands for the variance (b - 128) / 2 dB."""


def variance_of(estimates: Estimates) -> Reals:
    """Return 1 / SNR, which is large but finite where nothing was heard."""
    return np.asarray(1 / np.maximum(estimates.weights, np.float32(1e-12)))


def unit_power_gain(variance: ArrayLike) -> Reals:
    return np.asarray(1 / np.sqrt(1 + np.asarray(variance, np.float32)))


def end_to_end(second_hop: Estimates, gain: Reals, variance: Reals) -> Estimates:
    r"""Undo the relay's gain g, and count the noise v that it forwarded.

    .. math:: \mathrm{SNR} = 1 / (v + 1 / (g^2 \mathrm{SNR}_2))
    """
    snr = second_hop.weights * gain**2
    return Estimates(second_hop.values / gain, np.asarray(snr / (1 + snr * variance), np.float32))


class SoftForwarding:
    """Both ends of a relay's burst: a header of noise variances, then the scaled estimates.

    The header has one byte for each Alamouti system and each four subcarriers, in coded BPSK. It
    tells the destination the relay's gains and how far to trust each estimate.
    """

    def __init__(self, modem: QuasiOrthogonalModem, relay_antennas: int, subcarriers: int) -> None:
        if subcarriers < 1:
            raise InputError(f"a burst has 1 subcarrier or more, not {subcarriers}")
        self._modem, self._width = modem, subcarriers
        self._code = OrthogonalCode(relay_antennas)
        self._group_of = np.arange(subcarriers) // _GROUP
        self._header = PacketCodec(modem.systems * -(-subcarriers // _GROUP), "bpsk", "conv")
        self._header_rows = -(-self._header.n_symbols // subcarriers)

    def rows(self, source_rows: int) -> int:
        """Return the rows that each antenna sends for a source's ``source_rows``."""
        return self._blocks(source_rows) * self._code.slots

    def encode(self, estimates: Estimates) -> Values:
        """Turn one source's estimates ``[n, U]`` into ``[antennas, rows(n), U]``."""
        rows = len(estimates.values)
        levels = self._levels(variance_of(estimates))
        header = np.resize(self._header.encode(levels), (self._header_rows, self._width))
        scaled = estimates.values * unit_power_gain(self._variances(levels, rows))
        filled = (self._blocks(rows) * self._code.symbols, self._width)
        return self._code.encode(np.resize(np.concatenate([header, scaled]), filled))

    def decode(self, heard: Heard, noise: float = 1.0) -> tuple[Estimates, bool]:
        """Return estimates of the source's symbols, and whether the header was whole.

        Without it the relay is taken to have heard no noise. Rows of padding may follow.
        """
        both, first = self._code.combine(heard, noise), self._header_rows
        rows = (len(both.values) - first) // self._modem.slots * self._modem.slots
        if rows < 1:
            raise InputError("the burst is too short for a header and one code block")
        levels, whole = self._header.decode(*(part[:first].ravel() for part in both))
        variance = self._variances(levels * whole, rows)
        payload = Estimates(both.values[first:][:rows], both.weights[first:][:rows])
        return end_to_end(payload, unit_power_gain(variance), variance), bool(whole)

    def _blocks(self, source_rows: int) -> int:
        return -(-(self._header_rows + source_rows) // self._code.symbols)

    def _levels(self, variance: Reals) -> NDArray[np.uint8]:
        by_system = variance.reshape(-1, self._modem.systems, 2, self._width).mean((0, 2))
        sums = np.stack([np.bincount(self._group_of, system) for system in by_system])
        decibels = 10 * np.log10(np.maximum(sums / np.bincount(self._group_of), 1e-12))
        levels: NDArray[Any] = np.clip(np.rint(decibels / _STEP_DB) + _ZERO_DB, 0, 255)
        return levels.astype(np.uint8).ravel()

    def _variances(self, levels: NDArray[np.uint8], rows: int) -> Reals:
        """Spread a header's bytes over ``[rows, U]``."""
        decibels = (levels.astype(np.float32) - _ZERO_DB) * _STEP_DB
        by_system = 10 ** (decibels.reshape(self._modem.systems, -1)[:, self._group_of] / 10)
        return np.asarray(by_system[np.arange(rows) // 2 % self._modem.systems], np.float32)
