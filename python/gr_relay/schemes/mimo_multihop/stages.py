"""What the nodes of ``mimo-multihop`` do to a slot's samples, as functions from PDU to PDU.

A hop's burst trains a port for each stream, through the precoder, and one for each antenna, bare,
for the feedback. A relay gives a stream's training the gain that it gives its symbols, so the next
node need not be told that gain. Each stage passes the other kind of slot through.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gr_relay.phy.antennas.detectors import apply_matrices
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.feedback import Report, ReportCodec
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.slots.shared_slot import Reception, SharedSlot
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.mimo_multihop import processing
from gr_relay.schemes.mimo_multihop.processing import Streams
from gr_relay.schemes.mimo_multihop.settings import MimoSettings
from gr_relay.support.levels import decibels

HOP, FEEDBACK = "hop", "feedback"
"""Slots are named by one of these and the hop's number."""
NOTHING = np.empty(0, np.complex64)


def is_feedback(slot: str) -> bool:
    return slot.startswith(FEEDBACK)


def _receive(slot: SharedSlot, pdu: Pdu) -> Reception:
    return slot.receive(pdu.data.reshape(pdu.meta["antennas"], -1), pdu.meta["lead"])


def _without(pdu: Pdu, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in pdu.meta.items() if key not in keys}


class Feedback:
    """The slot in which a hop's receiver reports H, in units of its noise, from one antenna."""

    def __init__(self, settings: MimoSettings) -> None:
        pairs = (settings.rx_antennas, settings.tx_antennas)
        self.reports = ReportCodec(
            settings.subcarriers, settings.width, settings.feedback_taps, pairs
        )
        self._codec = PacketCodec(self.reports.n_bytes, settings.modulation, "conv")
        self.slot = SharedSlot(settings.make_waveform(), 1, self._codec.n_symbols)

    def send(self, pdu: Pdu) -> Pdu:
        """Answers a channel that was ``sounded`` at that time with a burst."""
        if not is_feedback(pdu.meta["slot"]):
            return pdu
        report = Report(pdu.data.reshape(self.reports.shape), pdu.meta["sounded"])
        symbols = self._codec.encode(self.reports.encode(report))
        return pdu.replace(self.slot.burst(0, symbols), antennas=1)

    def receive(self, pdu: Pdu) -> Pdu:
        """Answers a window with the report's bytes, or with none."""
        if not is_feedback(pdu.meta["slot"]):
            return pdu
        heard = _receive(self.slot, pdu)
        if not heard.present[0]:
            return pdu.replace(NOTHING, stage="detection")
        payloads, whole = self._codec.decode(*self.slot.detect(heard))
        snr_db = decibels(heard.sounding.snr[0])
        if not whole[0]:
            return pdu.replace(NOTHING, stage="payload", snr_db=snr_db)
        return pdu.replace(payloads[0], stage="ok", snr_db=snr_db)


class Hop:
    """The slot in which a packet, dealt out to the streams, crosses one hop.

    Between stages travel symbols ``[d, S, U]``, or none in an idle round. ``forward_failed`` makes
    a df relay send on its decisions unchecked, as the simulator's does.
    """

    def __init__(
        self, settings: MimoSettings, frame: FrameSettings, forward_failed: bool = False
    ) -> None:
        self._settings, self._forward_failed = settings, forward_failed
        self._codec = PacketCodec(frame.bytes, settings.modulation, frame.code)
        streams, width = settings.streams, settings.width
        rows = -(-self._codec.n_symbols // (streams * width))
        self._shape = (streams, rows, width)
        self._equal = processing.equal_amplitudes(settings)
        # Beams may jump from one subcarrier to the next, so their training is not smoothed.
        self.slot = SharedSlot(
            settings.make_waveform(),
            streams,
            rows * width,
            sounded=settings.tx_antennas,
            smooth=False,
        )
        antennas = range(settings.tx_antennas)
        self._bare = np.stack([self.slot.grid(streams + antenna) for antenna in antennas])

    def encode(self, pdu: Pdu) -> Pdu:
        """Answers a packet with its symbols."""
        return pdu.replace(self._symbols_of(pdu.data) if pdu.data.size else NOTHING)

    def precode(self, pdu: Pdu) -> Pdu:
        """Answers symbols with each antenna's grid. Takes ``channel`` and a relay's ``amplitudes``.

        Without a channel, each stream leaves on an antenna of its own.
        """
        if is_feedback(pdu.meta["slot"]):
            return pdu
        settings, meta = self._settings, _without(pdu, "channel", "amplitudes")
        if not pdu.data.size:
            return Pdu(self._bare.ravel(), meta)
        shape = (settings.rx_antennas, settings.tx_antennas, settings.width)
        channel = pdu.meta.get("channel", np.zeros(shape, np.complex64)).reshape(shape)
        weights = processing.precoders(settings, channel, noise=1)
        if "amplitudes" in pdu.meta:
            weights *= pdu.meta["amplitudes"].reshape(self._equal.shape) / self._equal
        # The streams train in turn, so each may do that with the node's whole power.
        symbols = pdu.data.reshape(settings.streams, -1) * settings.streams**-0.5
        grids = [self.slot.grid(*stream) for stream in enumerate(symbols)]
        return Pdu((apply_matrices(weights, grids) + self._bare).ravel(), meta)

    def modulate(self, pdu: Pdu) -> Pdu:
        """Answers grids with samples."""
        if is_feedback(pdu.meta["slot"]):
            return pdu
        return pdu.replace(self.slot.modulate(pdu.data.reshape(self._bare.shape)).ravel())

    def separate(self, pdu: Pdu) -> Pdu:
        """Answers a window with symbols, their ``gain`` and ``noise``, and the bare ``channel``."""
        if is_feedback(pdu.meta["slot"]):
            return pdu
        heard, streams = _receive(self.slot, pdu), self._settings.streams
        sounding = heard.sounding
        if not sounding.present[streams:].any():
            return pdu.replace(NOTHING, stage="detection")
        noise = float(sounding.noise.mean())
        figures = {
            "stage": "ok",
            "snr_db": decibels(sounding.snr[streams:].mean()),
            "channel": self._centred(sounding.response[:, streams:] * noise**-0.5),
        }
        if not heard.present.any():
            return pdu.replace(NOTHING, **figures)
        found = self._streams(heard, noise)
        return pdu.replace(found.symbols.ravel(), gain=found.gain, noise=found.noise, **figures)

    def relay(self, pdu: Pdu) -> Pdu:
        """Answers symbols with those to send on, if any, and an af relay's ``amplitudes``."""
        if "gain" not in pdu.meta:
            return pdu
        found, meta = self._streams_in(pdu), _without(pdu, "gain", "noise")
        if self._settings.relay == "af":
            amplitudes = processing.relay_amplitudes(self._settings, found)
            return Pdu(pdu.data, meta | {"amplitudes": amplitudes})
        decoded = self.decode(pdu)
        if decoded.meta["crc_ok"]:
            return Pdu(self._symbols_of(decoded.data), meta)
        # A damaged packet is never encoded again: that would give it a good CRC.
        decisions = self._codec.constellation.nearest(pdu.data) if self._forward_failed else NOTHING
        return Pdu(decisions, meta | {"stage": "payload"})

    def decode(self, pdu: Pdu) -> Pdu:
        """Answers symbols with the packet and ``crc_ok``."""
        if "gain" not in pdu.meta:
            return pdu
        weights = np.broadcast_to(1 / self._streams_in(pdu).noise[:, None], self._shape)
        packet, whole = self._codec.decode(pdu.data, weights.ravel())
        verdict = {"crc_ok": bool(whole), "stage": "ok" if whole else "payload"}
        return Pdu(packet, _without(pdu, "gain", "noise") | verdict)

    def _symbols_of(self, packet: Any) -> Values:
        return np.resize(self._codec.encode(packet), np.prod(self._shape))

    def _streams_in(self, pdu: Pdu) -> Streams:
        gain, noise = (pdu.meta[key].reshape(self._equal.shape) for key in ("gain", "noise"))
        return Streams(pdu.data.reshape(self._shape), gain, noise)

    def _streams(self, heard: Reception, noise: float) -> Streams:
        # One oscillator drives all antennas, so all pilots together give one phase per row.
        strengths = (abs(heard.response) ** 2).sum(-1, keepdims=True)
        drift = np.exp(1j * np.angle((heard.gains * strengths).sum((0, 1)))).astype(np.complex64)
        back = processing.common_phase(self._settings, heard.response).conj()
        values = heard.values * (drift.conj()[:, None] * back)
        found = processing.separate(
            self._settings, values, heard.response * back, self._equal, noise
        )
        # Earlier hops' noise and stale beams show only in the symbols' scatter.
        errors = found.symbols - self._codec.constellation.nearest(found.symbols)
        return found._replace(noise=np.maximum(found.noise, (abs(errors) ** 2).mean(-2)))

    def _centred(self, channel: Values) -> Values:
        """Remove the mean delay: beams that undid it would turn from subcarrier to subcarrier."""
        slope = np.angle(np.vdot(channel[..., 1:], channel[..., :-1]))
        return channel * self.slot.training.delay(-slope * self._settings.subcarriers / (2 * np.pi))
