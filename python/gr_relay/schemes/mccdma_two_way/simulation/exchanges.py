"""One draw of codes and channels, and both phases over it, with and without alignment.

Users 2k and 2k + 1 are pair k. T is the number of trials, and the noise power is 1 everywhere.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import add_noise
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.coding.pnc import xor_llrs
from gr_relay.phy.relaying.spreading import (
    broadcast,
    combine,
    despread,
    spread,
    sum_gain,
    without_echo,
)
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.mccdma_two_way.settings import MccdmaSettings
from gr_relay.schemes.mccdma_two_way.theory import end_to_end_snr

Bits = NDArray[np.uint8]


class Exchange:
    """Takes ``codes`` ``[T, M, K]`` and ``channels`` ``[T, 2 K, M]``, the same in both phases."""

    def __init__(
        self, settings: MccdmaSettings, snr_db: float, codes: Values, channels: Values
    ) -> None:
        self._settings, self._snr_db = settings, snr_db
        self._codes, self._channels = codes, channels
        self._user, self._relay = settings.energies(snr_db)
        self._constellation = Constellation(settings.modulation)
        users = np.arange(2 * settings.pairs)
        self._pair, self.partner = users // 2, users ^ 1
        error = np.radians(settings.phase_error_deg % 360)
        self._phase_errors = np.exp(1j * error * (users % 2))[:, None].astype(np.complex64)

    def sinrs(self) -> NDArray[Any]:
        """Return the linear end-to-end SINR ``[T, 2 K]`` at each user."""
        raise NotImplementedError

    def swap(self, rng: np.random.Generator, bits: Bits) -> Bits:
        """Send each user's bits ``[T, 2 K, n]``; return what each takes its partner's to be."""
        raise NotImplementedError

    def _uplink(self, rng: np.random.Generator, arriving: Values, symbols: Values) -> Values:
        return add_noise(rng, spread(arriving * self._phase_errors, self._user**0.5 * symbols))

    def _downlink(self, rng: np.random.Generator, chips: Values) -> Values:
        return add_noise(rng, self._channels[..., None] * chips[:, None])


class AlignedExchange(Exchange):
    def __init__(
        self, settings: MccdmaSettings, snr_db: float, codes: Values, channels: Values
    ) -> None:
        super().__init__(settings, snr_db, codes, channels)
        self._own = settings.codes().align(channels, self._pair, settings.variant, codes)
        self._sent = self._own.levelled()
        self._powers = self._user * self._sent.gains[:, ::2].astype(np.float64)
        """``[T, K]``: of one user of each pair, after despreading."""
        self._coupling: NDArray[Any] = np.eye(settings.pairs)[None]
        """``[T, K, K]``: the share of pair j in despread output k. Only sa lets any through."""
        if settings.variant == "sa":
            self._coupling = despread(codes, codes).astype(np.complex128)
        self._crossing = np.square(np.abs(self._coupling)) * (1 - np.eye(settings.pairs))
        self._crosstalk = (self._crossing @ (2 * self._powers[..., None]))[..., 0]
        self._amplitudes = np.sqrt(self._powers)
        to_unit_power = sum_gain(self._amplitudes, self._amplitudes, self._crosstalk + 1)
        self._af_gains = (2 * self._relay) ** 0.5 * to_unit_power

    def sinrs(self) -> NDArray[Any]:
        pair, gains = self._pair, self._own.gains
        if self._settings.relay == "df":
            up = self._powers / (self._crosstalk + 1)
            wanted = 2 * self._relay * gains
            down = wanted / (wanted * self._crossing.sum(-1)[:, pair] + 1)
            return np.asarray(np.minimum(up[:, pair], down))
        forward, through = self._af_matrices()
        powers = abs(through) ** 2 * self._powers[:, None]
        wanted = powers.diagonal(0, 1, 2)
        others = 2 * (powers * (1 - np.eye(self._settings.pairs))).sum(-1)
        relay_noise = (through * forward.conj()).sum(-1).real
        return np.asarray(gains * wanted[:, pair] / (gains * (others + relay_noise)[:, pair] + 1))

    def swap(self, rng: np.random.Generator, bits: Bits) -> Bits:
        constellation = self._constellation
        symbols = constellation.map_bits(bits)
        heard = self._uplink(rng, self._channels * self._sent.vectors, symbols)
        sums = despread(self._codes, heard)
        amplitudes = self._amplitudes[..., None]
        if self._settings.relay == "df":
            xor = (xor_llrs(constellation, sums, amplitudes) < 0).view(np.uint8)
            forwarded = (2 * self._relay) ** 0.5 * constellation.map_bits(xor)
            return constellation.slice_bits(self._broadcast(rng, forwarded)) ^ bits
        values = self._broadcast(rng, self._af_gains.astype(np.float32)[..., None] * sums)
        echo = self._af_matrices()[1].diagonal(0, 1, 2)[..., None] * amplitudes
        echo = echo[:, self._pair]
        return constellation.slice_bits(without_echo(values, symbols, echo, echo))

    def _broadcast(self, rng: np.random.Generator, symbols: Values) -> Values:
        return combine(self._own, self._downlink(rng, broadcast(self._codes, symbols)))

    def _af_matrices(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the maps to the users' outputs from the relay's, and from the pairs' sums."""
        forward = self._coupling.conj() * self._af_gains[:, None]
        return forward, forward @ self._coupling


class ZeroForcingExchange(Exchange):
    """The baseline: users only spread, and a relay that knows all channels parts 2 K streams."""

    def __init__(
        self, settings: MccdmaSettings, snr_db: float, codes: Values, channels: Values
    ) -> None:
        super().__init__(settings, snr_db, codes, channels)
        self._own_codes = codes.swapaxes(1, 2)[:, self._pair]
        self._arriving = channels * self._own_codes
        rows = self._arriving.astype(np.complex128)
        self._filters = np.linalg.solve(rows.conj() @ rows.swapaxes(1, 2), rows.conj())
        self._gains = 1 / (abs(self._filters) ** 2).sum(-1)  # (53)

    def sinrs(self) -> NDArray[Any]:
        up = self._gains[:, self.partner]
        return np.asarray(end_to_end_snr(self._settings, self._snr_db, up, self._gains))

    def swap(self, rng: np.random.Generator, bits: Bits) -> Bits:
        constellation = self._constellation
        heard = self._uplink(rng, self._arriving, constellation.map_bits(bits))
        streams = self._filters @ heard
        if self._settings.relay == "df":
            streams = constellation.nearest(streams)
        else:
            streams /= np.sqrt(self._user + 1 / self._gains)[..., None]
        vectors = self._filters * np.sqrt(self._relay * self._gains)[..., None]
        chips = self._downlink(rng, spread(vectors, streams[:, self.partner]))
        return constellation.slice_bits((self._own_codes[..., None, :] @ chips)[..., 0, :])
