"""Packets as bursts of subframes: the stages of the roles' chains."""

from __future__ import annotations

import hashlib
import math

import numpy as np

import gr_relay
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.api.role import Stage
from gr_relay.schemes.scfdma_two_way import subframes
from gr_relay.schemes.scfdma_two_way.settings import FFT_SIZE, ScfdmaSettings
from gr_relay.schemes.scfdma_two_way.subframes import DATA_ROWS, PILOT_ROWS, SYMBOLS

_LEAST_SNR = 0.2
"""Linear. A user who seems weaker counts as silent."""
_LEAST_SHARE = 1e-3
"""So does one this far below the strongest, who leaks into the others' estimates."""
_DATA_TIMES = np.subtract(DATA_ROWS, np.mean(PILOT_ROWS))


class Bursts:
    """The bursts of a slot in which ``users`` send one packet each, in whole subframes."""

    def __init__(self, settings: ScfdmaSettings, users: int, packet_bytes: int, code: str) -> None:
        self._settings, self._users = settings, users
        self._codec = PacketCodec(packet_bytes, "qpsk", code)
        self._waveform = subframes.waveform(settings)
        self._pilots = subframes.estimator_for(settings, users).pilots
        count = math.ceil(self._codec.n_symbols / (len(DATA_ROWS) * settings.subcarriers))
        self._shape = (count, len(DATA_ROWS), settings.subcarriers)
        self._signs = np.array([_signs_of(user, self._shape) for user in range(users)])
        self.samples = self._waveform.burst_samples(count * SYMBOLS)

    def encode(self, pdu: Pdu, user: int = 0) -> Pdu:
        """Turn packets, back to back, into a burst each, as subcarrier values."""
        symbols = self._codec.encode(pdu.data.reshape(-1, self._codec.n_bytes))
        filled = np.array([np.resize(packet, self._shape) for packet in symbols], np.complex64)
        return pdu.replace(subframes.build(filled * self._signs[user], self._pilots[user]))

    def modulate(self, pdu: Pdu) -> Pdu:
        grid = pdu.data.reshape(-1, self._settings.subcarriers)
        return pdu.replace(self._waveform.modulate(grid))

    def demodulate(self, pdu: Pdu, burst: int = 0) -> Pdu:
        """Turn that burst of a slot's window into subcarrier values ``[A, F, 12, M]``."""
        # Nodes time themselves by the strongest path, and the estimator has no tap before 0.
        early = self._settings.taps // 3
        start = pdu.meta["lead"] + burst * self.samples - early
        window = pdu.data.reshape(pdu.meta["antennas"], -1)
        symbols = self._shape[0] * SYMBOLS
        return pdu.replace(self._waveform.demodulate(window, symbols=symbols, start=start))

    def estimator(self) -> Stage:
        settings = self._settings
        return gr_relay.cazac_estimator(
            settings.subcarriers,
            self._users,
            settings.csi,
            subframe_symbols=SYMBOLS,
            pilot_symbols=PILOT_ROWS,
            average=settings.pilots == "average",
            fft_size=FFT_SIZE,
            taps=settings.taps,
            noise_taps=settings.noise_taps,
            regularisation=settings.regularisation,
            window_lead=settings.ls_shift,
        )

    def decode(self, pdu: Pdu) -> Pdu:
        """Turn the estimator's PDU into the users' packets, back to back."""
        snr = pdu.meta["user_snr"] if pdu.meta["estimated"] else np.zeros(self._users)
        detected = snr > max(_LEAST_SNR, _LEAST_SHARE * snr.max())
        packets = np.zeros((self._users, self._codec.n_bytes), np.uint8)
        whole = np.zeros(self._users, np.bool_)
        meta = {key: value for key, value in pdu.meta.items() if key != "channel"}
        meta["stage"] = "detection"
        if detected.any():
            symbols, sinr = self._separate(pdu)
            packets[detected], whole[detected] = self._codec.decode(
                symbols[detected], sinr[detected]
            )
            meta["stage"] = "ok" if whole[detected].all() else "payload"
            meta["snr_db"] = 10 * math.log10(snr[detected].mean())
        meta |= {"senders_detected": detected.view(np.uint8), "senders_ok": whole.view(np.uint8)}
        meta |= {"detected": bool(detected.any()), "crc_ok": bool(whole.all())}
        return Pdu(packets.ravel(), meta)

    def _separate(self, pdu: Pdu) -> subframes.Separated:
        """Return each user's symbols and their SINRs, both ``[K, symbols]``."""
        (count, _, width), antennas = self._shape, pdu.meta["antennas"]
        grid = pdu.data.reshape(antennas, count, SYMBOLS, width).swapaxes(0, 1)
        channel = pdu.meta["channel"].reshape(count, -1, antennas, self._users, width)
        noise = np.full(count, pdu.meta["noise"])
        symbols, sinr = subframes.separate(grid, channel, noise, self._settings.equalizer)
        symbols *= np.exp(-1j * np.outer(pdu.meta["turn"], _DATA_TIMES))[..., None]
        return subframes.Separated(
            (symbols.swapaxes(0, 1) * self._signs).reshape(self._users, -1),
            sinr.swapaxes(0, 1).repeat(width, axis=-1).reshape(self._users, -1),
        )


def _signs_of(user: int, shape: tuple[int, ...]) -> Values:
    """A user's own scrambling. Without it, a silent user's stream could decode as another's."""
    octets = np.frombuffer(hashlib.shake_128(bytes([user])).digest(math.prod(shape)), np.uint8)
    return np.where(octets & 1, -1, 1).astype(np.complex64).reshape(shape)
