"""What the nodes of ``multi-access`` do to a slot's samples, as functions from PDU to PDU.

Both slots have one layout. Ports 0 and 1 are the sources as they are precoded, and the relay
trains the same two ports with each source's share of what it sends. So the destination measures
its matrix column by column, and need not be told what the relay did.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.coding.packet import Decoded, PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.frames import FrameTransmitter, af_gain
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.compute_forward import ComputeForward
from gr_relay.phy.slots.shared_slot import Reception, SharedSlot
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.api.role import RoundMemory
from gr_relay.schemes.multi_access import processing, reports
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings

SOURCES_SLOT, RELAY_SLOT, FEEDBACK_SLOT = "sources", "relay", "feedback"
NOTHING = np.empty(0, np.complex64)


class Layout:
    """Aligning sources also train ports 2 and 3, without their precoders, for the feedback."""

    def __init__(self, settings: MultiAccessSettings, frame: FrameSettings) -> None:
        self.settings = settings
        self.codec = PacketCodec(frame.bytes, settings.modulation, frame.code)
        self.frames = FrameFormat(
            settings.waveform,
            settings.subcarriers,
            settings.active_subcarriers,
            settings.cyclic_prefix,
        )
        shape = (settings.make_waveform(), SOURCES, self.codec.n_symbols)
        sounded = SOURCES * settings.aligns
        self.sources = SharedSlot(*shape, sounded=sounded)
        # Integer weights jump from one subcarrier to the next.
        self.relay = SharedSlot(*shape, sounded=sounded, smooth=settings.variant != "integer")

    def encode(self, source: int, packet: NDArray[np.uint8]) -> Values:
        return np.asarray(self.codec.encode(packet) * self.sources.signs[source], np.complex64)

    def decode(self, estimates: Values, sinrs: NDArray[np.float32]) -> Decoded:
        """Decode both sources' symbols ``[2, n_symbols]``."""
        return self.codec.decode(estimates * self.sources.signs, sinrs)


def _receive(slot: SharedSlot, pdu: Pdu) -> Reception:
    return slot.receive(pdu.data.reshape(pdu.meta["antennas"], -1), pdu.meta["lead"])


def _hop_figures(heard: Reception) -> dict[str, Any]:
    sounding = heard.sounding
    if not sounding.present.any():
        return {"stage": "detection"}
    snr = max(sounding.snr[sounding.present].mean(), 1e-10)
    return {"stage": "ok", "snr_db": 10 * np.log10(snr)}


class Sending:
    """A source's stages. An idle source that aligns still sends its bare training."""

    def __init__(self, layout: Layout, port: int) -> None:
        self._layout, self._port = layout, port

    def encode(self, pdu: Pdu) -> Pdu:
        return pdu.replace(self._layout.encode(self._port, pdu.data) if pdu.data.size else NOTHING)

    def modulate(self, pdu: Pdu) -> Pdu:
        """Takes symbols, and the predicted ``response`` to the relay if there is one."""
        slot = self._layout.sources
        grid = np.zeros((slot.rows, slot.width), np.complex64)
        if pdu.data.size:
            grid = slot.grid(self._port, pdu.data)
        if "response" in pdu.meta:
            grid *= processing.aligning_precoder(pdu.meta["response"])
        if self._layout.settings.aligns:
            grid += slot.grid(SOURCES + self._port)
        return pdu.replace(slot.modulate(grid))


class Relaying:
    """The relay's stages, between which the compute-and-forward block sits.

    ``forward_failed`` makes a df relay send its decisions unchecked, as the simulator's does.
    """

    def __init__(self, layout: Layout, forward_failed: bool = False) -> None:
        self._layout, self._settings, self._slot = layout, layout.settings, layout.sources
        self._forward_failed = forward_failed
        self._transmitter = FrameTransmitter(layout.frames)
        self._processor = ComputeForward(self._settings.modulation, self._settings.variant)

    def receive(self, pdu: Pdu) -> Pdu:
        """Answers a window with what ``protocol`` (af, df or cof) is to forward, if anything."""
        heard = _receive(self._slot, pdu)
        meta = pdu.meta | _hop_figures(heard)
        if self._settings.aligns:
            meta |= self._feedback(heard, pdu.meta["lead"])
        if not heard.present.any():
            return Pdu(NOTHING, meta | {"forward": False})
        ways = {"af": self._amplify, "df": self._decode, "cof": self._align, "hybrid": self._choose}
        result = ways[self._settings.relay](heard)
        bypass = result.meta["protocol"] != "cof"  # of the compute-and-forward block
        return Pdu(result.data, meta | {"forward": True, "bypass": bypass} | result.meta)

    def modulate(self, pdu: Pdu) -> Pdu:
        """Takes reports, an amplified burst, or each antenna's symbols with their ``weights``."""
        if pdu.meta["slot"] == FEEDBACK_SLOT:
            return pdu.replace(self._transmitter.transmit(pdu.data.tobytes(), *reports.FORMAT))
        if "weights" not in pdu.meta:
            return pdu
        slot = self._layout.relay
        weights = pdu.meta["weights"].reshape(-1, SOURCES, slot.width)
        symbols = pdu.data.reshape(len(weights), -1)
        grids = [slot.weighted_grid(*antenna) for antenna in zip(weights, symbols, strict=True)]
        return pdu.replace(slot.modulate(grids).ravel())

    def _feedback(self, heard: Reception, lead: int) -> dict[str, Any]:
        bare = self._slot.training.response_at(heard.sounding, lead)[0, SOURCES:]
        arrived = heard.response[0].sum(-1) * heard.gains[0].mean(-1)
        return {"responses": bare, "phases": np.angle(arrived)[heard.present]}

    def _amplify(self, heard: Reception) -> Pdu:
        power = (abs(heard.response[0]) ** 2).sum(0).mean()
        gain = np.float32(af_gain(power, heard.sounding.noise[0]))
        return Pdu(gain * heard.burst[0], {"protocol": "af"})

    def _decode(self, heard: Reception) -> Pdu:
        layout = self._layout
        estimates, sinrs = self._slot.detect(heard, self._settings.equalizer)
        packets, whole = layout.decode(estimates, sinrs)
        whole &= heard.present
        # A damaged packet is never encoded again: that would give it a good CRC.
        symbols = layout.codec.constellation.nearest(estimates)
        for source in np.flatnonzero(whole):
            symbols[source] = layout.encode(source, packets[source])
        sent = heard.present if self._forward_failed else whole
        spread = processing.decoded_weights(self._settings.relay_tx_antennas) * sent
        meta = {
            "protocol": "df",
            "weights": np.repeat(spread, self._slot.width),
            "forward": sent.any(),
            "stage": "ok" if (whole == heard.present).all() else "payload",
        }
        return Pdu((spread @ symbols).ravel(), meta)

    def _align(self, heard: Reception) -> Pdu:
        """Take out the phase that the sources have in common; what parts them counts as noise."""
        channel = heard.response[0, :, None] * heard.gains[0, ..., None]
        back = processing.phase_of((channel * abs(channel)).sum(0)).conj()
        channel *= back
        gains = channel.real.mean(1)
        leakage = float((abs(channel - gains[:, None]) ** 2).sum(0).mean())
        noise = float(heard.sounding.noise[0]) + leakage
        values = self._slot.symbol_grid(heard.values[0] * back)
        meta = {"protocol": "cof", "gains": gains, "noise": noise, "leakage": leakage}
        return Pdu(values.ravel(), meta)

    def _choose(self, heard: Reception) -> Pdu:
        decoded = self._decode(heard)
        if decoded.meta["stage"] == "ok":
            return decoded
        aligned = self._align(heard)
        computes = processing.computing_beats_amplifying(
            self._processor,
            aligned.meta["gains"],
            float(heard.sounding.noise[0]),
            self._settings.destination_antennas,
            aligned.meta["leakage"],
        )
        return aligned if computes else self._amplify(heard)


class Receiving:
    """The destination's stages. A round's last slot is answered with both packets."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._last = SOURCES_SLOT if layout.settings.relay == "none" else RELAY_SLOT
        self._overheard = RoundMemory()

    def detect(self, pdu: Pdu) -> Pdu:
        """Answers the last slot with symbols, ``sinrs`` and ``present``, for each source."""
        layout, name = self._layout, pdu.meta["slot"]
        slot = layout.sources if name == SOURCES_SLOT else layout.relay
        heard = _receive(slot, pdu)
        figures = _hop_figures(heard)
        if name != self._last:
            self._overheard[pdu.meta["round"]] = heard
            return pdu.replace(NOTHING, **figures)
        both = (self._overheard.pop(pdu.meta["round"], None), heard)
        slots = [each for each in both if each is not None and each.present.any()]
        if not slots:
            return pdu.replace(NOTHING, **figures)
        values, sinrs = processing.solve(
            [
                processing.Equations(each.values, each.channel, each.sounding.covariance[..., None])
                for each in slots
            ],
            layout.settings.equalizer,
        )
        present: NDArray[np.bool_] = np.any([each.present for each in slots], axis=0)
        symbols = slot.symbols(values).ravel()
        return pdu.replace(symbols, sinrs=slot.weights(sinrs), present=present, **figures)

    def decode(self, pdu: Pdu) -> Pdu:
        """Answers symbols with the packets back to back, and ``whole`` for each."""
        if not pdu.data.size:
            return pdu
        sinrs = pdu.meta["sinrs"].reshape(SOURCES, -1)
        packets, whole = self._layout.decode(pdu.data.reshape(SOURCES, -1), sinrs)
        present = pdu.meta["present"].astype(bool)
        whole &= present
        meta = {key: value for key, value in pdu.meta.items() if key != "sinrs"}
        if meta["stage"] == "ok" and (whole != present).any():
            meta["stage"] = "payload"
        return Pdu(packets.ravel(), meta | {"whole": whole})
