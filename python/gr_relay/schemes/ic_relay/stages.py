"""What the nodes of ``ic-relay`` do around the space-time blocks, as functions from PDU to PDU.

Every transmit antenna is a port of a shared slot, with training and pilots of its own, so each
listener measures and tracks all of its gains. The codes run down each OFDM subcarrier.
"""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from gr_relay.phy.antennas.soft_forwarding import SoftForwarding
from gr_relay.phy.antennas.space_time import OrthogonalCode, QuasiOrthogonalModem
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Ofdm
from gr_relay.schemes.ic_relay.settings import IcRelaySettings
from gr_relay.support.levels import decibels

FORMAT = FrameFormat("ofdm", fft_size=128, used=72, cyclic_prefix=32)
SUBCARRIERS = len(FORMAT.subcarriers)


class Hop:
    """A slot in which ``senders`` nodes of ``antennas`` antennas each send ``rows`` coded rows."""

    def __init__(self, senders: int, antennas: int, rows: int, block_rows: int) -> None:
        waveform = Ofdm(FORMAT.fft_size, FORMAT.used, FORMAT.cyclic_prefix)
        self.slot = SharedSlot(waveform, senders * antennas, rows * SUBCARRIERS)
        self._senders, self._antennas, self._block_rows = senders, antennas, block_rows
        # Training and pilots get an antenna's share of the node's power, as the data does.
        self._share = np.float32(antennas**-0.5)

    def modulate(self, pdu: Pdu, sender: int = 0) -> Pdu:
        """Answers each antenna's rows with its burst."""
        rows = pdu.data.reshape(self._antennas, -1) / self._share
        ports = enumerate(rows, sender * self._antennas)
        grids = np.stack([self.slot.grid(port, symbols) for port, symbols in ports])
        return pdu.replace(self.slot.modulate(grids * self._share).ravel())

    def demodulate(self, pdu: Pdu) -> Pdu:
        """Answers a window with rows and their ``channel``, scaled to unit noise.

        ``present`` says which senders were heard. If none was, there are no rows.
        """
        heard = self.slot.receive(pdu.data.reshape(pdu.meta["antennas"], -1), pdu.meta["lead"])
        present = heard.present.reshape(self._senders, -1).any(1)
        if not present.any():
            return pdu.replace(np.empty(0, np.complex64), present=present, stage="detection")
        whiten = heard.sounding.noise[:, None, None] ** np.float32(-0.5)
        per_block = heard.gains.reshape(*heard.gains.shape[:2], -1, self._block_rows).mean(-1)
        channel = (heard.response * whiten / self._share)[:, :, None] * per_block[..., None]
        by_sender = channel.reshape(len(channel), self._senders, -1).swapaxes(0, 1)
        snr = heard.sounding.snr.reshape(self._senders, -1).sum(1)[present].mean()
        figures: dict[str, Any] = {"stage": "ok", "snr_db": decibels(snr)}
        values = (heard.values * whiten).ravel()
        return pdu.replace(values, channel=by_sender.ravel(), present=present, **figures)


class Layout:
    """What all nodes agree on: the two hops, and how a packet becomes bits."""

    def __init__(self, settings: IcRelaySettings, frame: FrameSettings) -> None:
        self._codec = PacketCodec(frame.bytes, code=frame.code)
        modem = QuasiOrthogonalModem(settings.source_antennas, settings.modulation)
        rows = modem.rows(self._codec.n_bits, SUBCARRIERS)
        self.first = Hop(settings.users, settings.source_antennas, rows, modem.slots)
        antennas = settings.relay_antennas
        relayed = SoftForwarding(modem, antennas, SUBCARRIERS).rows(rows)
        self.second = Hop(1, antennas, relayed, OrthogonalCode(antennas).slots)
        # What leaks from one source into another's estimate must not pass that one's CRC.
        octets = hashlib.shake_128(b"sources").digest(settings.users * self._codec.n_bits)
        self._masks = np.frombuffer(octets, np.uint8).reshape(settings.users, -1) & 1

    def encode(self, pdu: Pdu) -> Pdu:
        """Answers the packet of ``source`` with its coded bits."""
        return pdu.replace(self._codec.encode_bits(pdu.data) ^ self._masks[pdu.meta["source"]])

    def decode(self, pdu: Pdu) -> Pdu:
        """Answers the LLRs of ``source`` with its packet and ``crc_ok``."""
        if not pdu.data.size:
            return pdu.replace(np.empty(0, np.uint8), crc_ok=False)
        mask = self._masks[pdu.meta["source"]]
        llrs = pdu.data[: len(mask)]
        packet, whole = self._codec.decode_llrs(np.where(mask, -llrs, llrs))
        failure = "payload" if pdu.meta["header_ok"] else "header"
        return pdu.replace(packet, crc_ok=bool(whole), stage="ok" if whole else failure)
