"""The link as PDU stages, with estimated channels.

The relay numbers its channel reports from 1 to 255 and round again. Each broadcast carries one,
and each terminal's header names the one that its filters were designed from, or 0 for none.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from gr_relay.phy.pdu import Pdu
from gr_relay.phy.waveforms.multitap import Paths
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.fbmc_two_way_df.burst import Heard
from gr_relay.schemes.fbmc_two_way_df.link import TwoWayLink
from gr_relay.schemes.fbmc_two_way_df.uplink import design_precoders, pack_report, unpack_report
from gr_relay.support.levels import decibels

_REPORT_DEPTH = 0.1
"""Paths are fitted as if this share of the channel were noise: it changes as much before use."""


class Stages:
    """Each method is a stage. A report travels as the metadata ``report`` and ``report_number``."""

    def __init__(self, link: TwoWayLink) -> None:
        self._link = link
        self._reports = {0: b""}
        self._number = 0
        self._precoders = lru_cache(maxsize=4)(self._design)

    def pre_equalizer(self, terminal: int, pdu: Pdu) -> Pdu:
        """A terminal's packet -> its burst."""
        precoder = self._precoders(bytes(pdu.meta["report"]))[terminal]
        number, packet = pdu.meta["report_number"], pdu.data.tobytes()
        return pdu.replace(self._link.send_access(terminal, number, packet, precoder))

    def successive_decoder(self, pdu: Pdu) -> Pdu:
        """The relay's window -> both packets back to back, and the next report."""
        heard = self._link.access.sound(pdu.data, pdu.meta["lead"])
        used = {
            terminal: self._reports[arrival.header]
            for terminal, arrival in heard.arrivals.items()
            if arrival.header in self._reports
        }
        precoders = {terminal: self._precoders(used[terminal])[terminal] for terminal in used}
        decoded = self._link.decode_access(heard, precoders)
        packets = np.zeros((2, self._link.codec.n_bytes), np.uint8)
        whole = np.zeros(2, np.uint8)
        for terminal, result in decoded.items():
            packets[terminal], whole[terminal] = result
        self._number = self._number % 255 + 1
        self._reports[self._number] = pack_report([self._coarse(heard, t) for t in (0, 1)])
        return pdu.replace(
            packets.ravel(),
            senders_ok=whole,
            senders_detected=bytes(terminal in decoded for terminal in (0, 1)),
            report=self._reports[self._number],
            report_number=self._number,
            report_errors=np.array([e for t in used for e in self._error(heard, t, used[t])]),
            **self._verdict(heard, len(decoded), int(whole.sum())),
        )

    def modulator(self, pdu: Pdu) -> Pdu:
        """The relay's XOR -> its burst."""
        number, report = pdu.meta["report_number"], bytes(pdu.meta["report"])
        return pdu.replace(self._link.send_broadcast(number, report, pdu.data.tobytes()))

    def equalizer(self, pdu: Pdu) -> Pdu:
        """A terminal's window -> the XOR, and the report."""
        heard = self._link.broadcast.sound(pdu.data, pdu.meta["lead"])
        if not heard.arrivals:
            nothing = np.zeros(self._link.xor_codec.n_bytes, np.uint8)
            return pdu.replace(nothing, detected=False, crc_ok=False, stage="detection")
        (coded, crc_ok), report = self._link.decode_broadcast(heard)
        number = heard.arrivals[0].header
        news = {"report": report, "report_number": number} if report and number else {}
        verdict = self._verdict(heard, 1, int(crc_ok))
        return pdu.replace(coded, detected=True, crc_ok=bool(crc_ok), **news, **verdict)

    def _design(self, report: bytes) -> Values:
        link = self._link
        channels = unpack_report(report, link.settings.subcarriers)
        return design_precoders(link.settings, link.multitap, channels)

    def _response(self, heard: Heard, port: int) -> Values:
        """Against the mean delay, and in units of the noise's amplitude."""
        paths = heard.arrivals[port].paths
        return self._link.multitap.response(paths.after(paths.mean_delay)) / heard.noise**0.5

    def _coarse(self, heard: Heard, terminal: int) -> Paths | None:
        if terminal not in heard.arrivals:
            return None
        response = self._response(heard, terminal)
        return self._link.access.fit(response, _REPORT_DEPTH * float(np.mean(abs(response) ** 2)))

    def _error(self, heard: Heard, terminal: int, report: bytes) -> list[float]:
        """The share of a channel's power that its report misses, a common gain and delay aside."""
        paths = unpack_report(report, self._link.settings.subcarriers)[terminal]
        if paths is None:
            return []
        then, now = self._link.multitap.response(paths), self._response(heard, terminal)
        norms = np.linalg.norm(then) * np.linalg.norm(now)
        match = np.abs(np.fft.fft(then.conj() * now, 64 * len(now))).max()
        return [1 - float(match / max(float(norms), 1e-30)) ** 2]

    def _verdict(self, heard: Heard, decoded: int, whole: int) -> dict[str, str | float]:
        senders = len(heard.arrivals)
        if senders == 0:
            return {"stage": "detection"}
        snr = np.mean([np.abs(self._response(heard, port)) ** 2 for port in heard.arrivals])
        stage = "header" if decoded < senders else "payload" if whole < senders else "ok"
        return {"stage": stage, "snr_db": decibels(float(snr))}
