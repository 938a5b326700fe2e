"""The stages round the spreading blocks: packets to symbols, chips to samples, and back.

Feedback passes the blocks as an empty PDU, with its bytes in the metadata ``reports``.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.coding.pnc import decode_xor
from gr_relay.phy.estimation.estimator import ChannelEstimator
from gr_relay.phy.framing.frames import FrameReceiver, FrameTransmitter
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.mccdma_two_way.layout import FEEDBACK, FFT_SIZE, GAIN_ROWS, Layout
from gr_relay.support.levels import decibels

NOTHING = np.empty(0, np.complex64)


class UserStages:
    def __init__(self, layout: Layout, user: int) -> None:
        self._layout, self._user = layout, user
        self._frames = FrameReceiver(layout.frames)

    def encode(self, pdu: Pdu) -> Pdu:
        return pdu.replace(self._layout.codec.encode(pdu.data) if pdu.data.size else NOTHING)

    def modulate(self, pdu: Pdu) -> Pdu:
        """Takes chips with their ``weights``. Without any, the bare training goes out alone."""
        layout, slot = self._layout, self._layout.uplink
        grid = slot.grid(layout.users + self._user)
        if pdu.data.size:
            precoded = slot.grid(self._user, [0]) * pdu.meta["weights"] * layout.codes.chips**0.5
            precoded[slot.data_rows] = layout.user_energy**0.5 * pdu.data.reshape(-1, slot.width)
            grid += precoded
        return pdu.replace(slot.modulate(grid))

    def demodulate(self, pdu: Pdu) -> Pdu:
        """Answers a broadcast with its chips, ``channel`` and ``noise``."""
        if pdu.meta["slot"] == FEEDBACK:
            return self._read_feedback(pdu)
        heard = self._layout.broadcast.receive(pdu.data, pdu.meta["lead"])
        if not heard.present[0]:
            return pdu.replace(NOTHING, stage="detection", detected=False)
        turns = np.exp(-1j * np.angle(heard.gains[0, 0]))[:, None].astype(np.complex64)
        return pdu.replace(
            (heard.values[0] * turns).ravel(),
            channel=heard.response[0, 0] * (2 * self._layout.relay_energy) ** 0.5,
            noise=float(heard.sounding.noise[0]),
            snr_db=decibels(heard.sounding.snr[0]),
        )

    def cancel_echo(self, pdu: Pdu) -> Pdu:
        """Answers amplified sums with the partner's symbols; ``echo`` is the packet sent."""
        if not pdu.data.size:
            return pdu
        groups, side, codec = self._layout.codes.groups, self._user % 2, self._layout.codec
        head, count = 2 * GAIN_ROWS * groups, codec.n_symbols
        gains = pdu.data[:head].reshape(GAIN_ROWS, 2, groups).mean(0)[:, np.arange(count) % groups]
        rest = pdu.data[head : head + count] - gains[side] * codec.encode(pdu.meta["echo"])
        powers = abs(gains[1 - side]) ** 2
        symbols = rest * gains[1 - side].conj() / np.maximum(powers, 1e-20)
        return pdu.replace(symbols, sinrs=pdu.meta["sinrs"][:count] * powers)

    def decode(self, pdu: Pdu) -> Pdu:
        if not pdu.data.size:
            return pdu.replace(np.empty(0, np.uint8), crc_ok=False)
        packet, whole = self._layout.codec.decode(pdu.data, pdu.meta["sinrs"])
        mark = self._layout.mark(self._user ^ 1)
        if self._layout.settings.relay == "df":
            mark ^= self._layout.mark(self._user)
        ours = bool(whole and packet[-1] == mark)
        return pdu.replace(packet[:-1], crc_ok=ours, stage="ok" if whole else "payload")

    def _read_feedback(self, pdu: Pdu) -> Pdu:
        frame = self._frames.receive(pdu.data, lead=pdu.meta["lead"], packet=self._layout.feedback)
        if not frame.crc_ok:
            return pdu.replace(NOTHING, stage=frame.stage)
        return pdu.replace(NOTHING, stage="ok", snr_db=frame.snr_db, reports=frame.payload)


class RelayStages:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._frames = FrameTransmitter(layout.frames)
        training = layout.uplink.training
        self._estimator = ChannelEstimator(FFT_SIZE, training.used, reach=training.guard / 2)

    def demodulate(self, pdu: Pdu) -> Pdu:
        """Answers a window with chips for the despreader, and with the bare ``soundings``.

        All are against the slot's nominal start: the users aligned for that timing, and any other
        turns the chips of a code against each other.
        """
        layout, slot, lead = self._layout, self._layout.uplink, pdu.meta["lead"]
        heard = slot.receive(pdu.data, lead)
        sounding, users = heard.sounding, layout.users
        noise, there = float(sounding.noise[0]), sounding.present[users:]
        if not there.any():
            return pdu.replace(NOTHING, stage="detection")
        to_nominal = slot.training.delay(sounding.start - lead)
        bare = self._estimator.response(sounding.response[0, users:], noise / 2) * there[:, None]
        meta = {"soundings": bare * to_nominal, "stage": "ok"}
        meta["snr_db"] = decibels(sounding.snr[users:][there].mean())
        both = heard.present[::2] & heard.present[1::2]
        if not both.any():
            return pdu.replace(NOTHING, **meta)
        level = (layout.user_energy / layout.codes.chips) ** 0.5
        meta |= {"responses": heard.response[0] * to_nominal * level, "tracks": heard.gains[0]}
        return pdu.replace((heard.values[0] * to_nominal).ravel(), noise=noise, both=both, **meta)

    def assess(self, pdu: Pdu) -> Pdu:
        """Adds, for each pair that sent, its ``misalignment`` in each group and ``leakage``."""
        if not pdu.data.size:
            return pdu
        both = pdu.meta["both"].astype(bool)
        first, second = gains = self._gains(pdu)[:, both].mean(2)
        powers = np.maximum((abs(gains) ** 2).mean((0, 2)), 1e-30)
        leakage = pdu.meta["crosstalk"][both] / powers
        return pdu.replace(pdu.data, misalignment=np.angle(first * second.conj()), leakage=leakage)

    def decode(self, pdu: Pdu) -> Pdu:
        """Answers LLRs with each pair's coded packet, and ``whole`` for each."""
        if not pdu.data.size:
            return pdu
        both = pdu.meta["both"].astype(bool)
        packets, whole = decode_xor(self._layout.codec, pdu.data.reshape(len(both), -1))
        stage = "ok" if whole[both].all() else "payload"
        return pdu.replace(packets.ravel(), whole=whole & both, stage=stage)

    def amplify(self, pdu: Pdu) -> Pdu:
        """Answers sums with the same at unit power, after the two gains that they then have."""
        if not pdu.data.size:
            return pdu
        tracked = self._gains(pdu)
        gains = tracked.mean(2, keepdims=True)
        drift = np.angle((tracked * gains.conj()).sum(0))
        sums = pdu.data.reshape(drift.shape) * np.exp(-1j * drift)
        powers = (abs(gains) ** 2).sum(0) + pdu.meta["noise"].reshape(drift.shape)[:, :1]
        rows = np.concatenate([*gains] * GAIN_ROWS + [sums], 1) / np.sqrt(powers)
        meta = {key: value for key, value in pdu.meta.items() if key not in ("gains", "noise")}
        return Pdu(rows.astype(np.complex64).ravel(), meta)

    def encode(self, pdu: Pdu) -> Pdu:
        if not pdu.data.size:
            return pdu
        packets: NDArray[np.uint8] = pdu.data.reshape(self._layout.codes.pairs, -1)
        return pdu.replace(self._layout.codec.encode(packets).ravel())

    def modulate(self, pdu: Pdu) -> Pdu:
        layout = self._layout
        if pdu.meta["slot"] == FEEDBACK:
            reports, codec = pdu.meta["reports"].tobytes(), layout.feedback
            return pdu.replace(self._frames.transmit(reports, codec.modulation, codec.code))
        return pdu.replace(layout.broadcast.burst(0, (2 * layout.relay_energy) ** 0.5 * pdu.data))

    def _gains(self, pdu: Pdu) -> Values:
        """Return the despreader's gains as ``[2, K, rows, groups]``."""
        codes = self._layout.codes
        return np.asarray(pdu.meta["gains"]).reshape(2, codes.pairs, -1, codes.groups)
