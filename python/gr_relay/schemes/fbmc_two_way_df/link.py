"""The link that radios run, on arrays. The simulator calls it too, with the true channels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.coding.packet import Decoded, PacketCodec
from gr_relay.phy.coding.xor import coded_bytes
from gr_relay.phy.waveforms.multitap import Multitap, Reals
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.fbmc_two_way_df.burst import Burst, Heard
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.uplink import CANCELLED, REPORT_BYTES

_PASSES = 2
_LEVEL = np.float32(0.5**0.5)  # of QPSK's real values


class Broadcast(NamedTuple):
    packet: Decoded
    report: bytes
    """Empty if it was damaged."""


class TwoWayLink:
    """Both slots, for QPSK packets of ``n_bytes`` under ``code``."""

    def __init__(self, settings: TwoWayDfSettings, n_bytes: int, code: str) -> None:
        self.settings = settings
        self.multitap = Multitap(settings.subcarriers, settings.used)
        self.codec = PacketCodec(n_bytes, "qpsk", code)
        self.xor_codec = PacketCodec(coded_bytes(n_bytes), "qpsk", code)
        self._report_codec = PacketCodec(REPORT_BYTES)
        self.access = Burst(self.multitap, 2, self.codec.n_symbols, settings.taps)
        symbols = self._report_codec.n_symbols + self.xor_codec.n_symbols
        self.broadcast = Burst(self.multitap, 1, symbols)

    def send_access(self, terminal: int, header: int, packet: bytes, precoder: Values) -> Values:
        return self.access.modulate(terminal, header, self.codec.encode(packet), precoder)

    def decode_access(self, heard: Heard, precoders: Mapping[int, Values]) -> dict[int, Decoded]:
        """Decode the stronger terminal, cancel it, and decode the other.

        ``precoders`` holds the filters of the terminals to decode. A packet that fails is
        cancelled by its soft symbols, and tried again once the other has been cancelled.
        """
        powers = {
            terminal: self._received(heard, terminal, precoders) for terminal in heard.arrivals
        }
        order = sorted(precoders, key=lambda terminal: -powers[terminal].sum())
        decoded: dict[int, Decoded] = {}
        guesses: dict[int, NDArray[Any]] = {}
        for terminal in order * (_PASSES if len(order) > 1 else 1):
            if terminal in decoded and decoded[terminal].crc_ok:
                continue
            other, samples = 1 - terminal, heard.samples
            interference = powers.get(other, np.zeros(1))
            if other in guesses:
                known = guesses[other]
                samples = self.access.without(
                    samples, heard.arrivals[other], known, precoders[other]
                )
                interference = interference * np.maximum(1 - 2 * (known**2).mean(0), CANCELLED)
            values, sinr = self.access.equalize(
                samples,
                heard.arrivals[terminal],
                heard.noise + interference,
                self.settings.relay_taps,
                precoders[terminal],
            )
            decoded[terminal] = self.codec.decode(*self.access.symbols(terminal, values, sinr))
            guesses[terminal] = self._guess(terminal, decoded[terminal], values, sinr)
        return decoded

    def _received(self, heard: Heard, terminal: int, precoders: Mapping[int, Values]) -> Reals:
        """Return about the power ``[U]`` with which a terminal's data arrive."""
        response = self.multitap.response(heard.arrivals[terminal].paths)
        sent = (np.abs(precoders[terminal]) ** 2).sum(0) if terminal in precoders else 1.0
        return np.asarray(np.abs(response) ** 2 * sent, np.float64)

    def _guess(
        self, terminal: int, decoded: Decoded, values: NDArray[Any], sinr: Reals
    ) -> NDArray[Any]:
        """Return the mean of what was sent, ``[N, U]``."""
        if decoded.crc_ok:
            return self.access.arrange(terminal, self.codec.encode(decoded.payload))
        return np.asarray(_LEVEL * np.tanh(2 * _LEVEL * values * sinr.astype(np.float32)))

    def send_broadcast(self, header: int, report: bytes, coded: bytes) -> Values:
        symbols = np.concatenate([self._report_codec.encode(report), self.xor_codec.encode(coded)])
        unfiltered = np.ones((1, self.multitap.used), np.complex64)
        return self.broadcast.modulate(0, header, symbols, unfiltered)

    def decode_broadcast(self, heard: Heard) -> Broadcast:
        """Equalise and decode a broadcast that is there."""
        equalized = self.broadcast.equalize(
            heard.samples, heard.arrivals[0], heard.noise, self.settings.taps, ()
        )
        symbols, weights = self.broadcast.symbols(0, *equalized)
        split = self._report_codec.n_symbols
        report = self._report_codec.decode(symbols[:split], weights[:split])
        packet = self.xor_codec.decode(symbols[split:], weights[split:])
        return Broadcast(packet, report.payload.tobytes() if report.crc_ok else b"")
