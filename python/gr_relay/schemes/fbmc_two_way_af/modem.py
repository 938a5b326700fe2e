"""The stages of ``fbmc-two-way-af`` on the air, on NumPy arrays and PDUs."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import Samples
from gr_relay.phy.coding.packet import Decoded, PacketCodec
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.echo import EchoCanceller
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.slots.training import clean
from gr_relay.schemes.fbmc_two_way_af.processing import Soft, one_tap, refine, relay_gain
from gr_relay.schemes.fbmc_two_way_af.settings import TwoWayAfSettings
from gr_relay.support.levels import decibels

_PILOT_SAMPLES = 6144
"""Between pilots: 3.2 ms at 1.92 MS/s, so a carrier may be 150 Hz off."""
_BURSTS_IN_FLIGHT = 16
_AVERAGED_BURSTS = 1000


class Modem:
    """The burst of terminal 0 or 1, and the slot that both share."""

    def __init__(self, settings: TwoWayAfSettings, frame: FrameSettings) -> None:
        self.settings = settings
        self.waveform = settings.waveform()
        self.codec = PacketCodec(frame.bytes, "qpsk", frame.code)
        spacing = _PILOT_SAMPLES // settings.subcarriers
        self.slot = SharedSlot(self.waveform, 2, self.codec.n_symbols, pilot_spacing=spacing)
        # Without signs of its own, a partner that sends the same file would pass for an echo.
        random = np.random.PCG64(0).random_raw((2, self.codec.n_symbols))
        self.signs = 1 - 2 * (np.asarray(random) & 1).astype(np.float32)
        self.burst = lru_cache(_BURSTS_IN_FLIGHT)(self._burst)

    def _burst(self, side: int, packet: bytes) -> Samples:
        return self.slot.burst(side, self.codec.encode(packet) * self.signs[side])


class Amplifier:
    """Cuts the sum out of the relay's window, and gives training and data one gain."""

    def __init__(self, modem: Modem) -> None:
        self._slot, self._settings = modem.slot, modem.settings
        self._mean_energy, self._bursts = 0.0, 0

    def __call__(self, window: Pdu) -> Pdu:
        samples = clean(window.data)
        heard = self._slot.training.estimate(samples, window.meta["lead"])
        if not heard.present.any():
            return window.replace(samples[0, :0], stage="detection", forward=False)
        energy = float((abs(heard.response) ** 2).mean(axis=-1).sum())
        if self._settings.relay_gain == "fixed":
            self._bursts = min(self._bursts + 1, _AVERAGED_BURSTS)
            self._mean_energy += (energy - self._mean_energy) / self._bursts
            energy = self._mean_energy
        gain = float(relay_gain(energy, heard.noise[0], self._settings.occupancy))
        start = round(heard.arrival[heard.present].min())
        burst = _cut(samples[0] - heard.dc[0], start, self._slot.samples) * gain
        snr_db = decibels(heard.snr[heard.present].mean())
        return window.replace(burst, stage="ok", forward=True, snr_db=snr_db)


class Detector:
    """Decodes the partner's packet from a window whose echo has been removed.

    While the CRC fails it iterates. The decisions rebuild the partner's whole burst, which gives
    a better channel than the training did. What is then left of the echo is fitted again, now
    without the partner in the way, and the error corrects each symbol.
    """

    def __init__(self, modem: Modem, partner: int, canceller: EchoCanceller) -> None:
        self._modem, self._slot, self._partner = modem, modem.slot, partner
        self._signs = modem.signs[partner]
        self._canceller = canceller

    def __call__(self, window: Pdu) -> Pdu:
        heard = self._slot.receive(window.data, window.meta["lead"])
        if not heard.present[self._partner]:
            nothing = np.empty(0, np.uint8)
            return window.replace(nothing, stage="detection", detected=False, crc_ok=False)
        soft = self._symbols(one_tap(heard.values[0], heard.channel[0, self._partner]))
        decoded, iterations = self._modem.codec.decode(soft), 0
        while not decoded.crc_ok and iterations < self._modem.settings.cancellations:
            samples = clean(window.data)[0] - heard.sounding.dc[0]
            own = window.meta.get("own_packet")
            soft = self._symbols(self._iterate(samples, self._decisions(soft, decoded), own))
            decoded, iterations = self._modem.codec.decode(soft), iterations + 1
        return window.replace(
            decoded.payload,
            stage="ok" if decoded.crc_ok else "payload",
            detected=True,
            crc_ok=bool(decoded.crc_ok),
            iterations=iterations,
            snr_db=decibels(heard.sounding.snr[self._partner]),
        )

    def _symbols(self, soft: Soft) -> Samples:
        return self._slot.symbols(soft) * self._signs

    def _decisions(self, soft: Samples, decoded: Decoded) -> Samples:
        codec = self._modem.codec
        uncoded = codec.code == "none"
        symbols = codec.constellation.nearest(soft) if uncoded else codec.encode(decoded.payload)
        return symbols * self._signs

    def _iterate(self, samples: Samples, decided: Samples, own: NDArray[np.uint8] | None) -> Soft:
        slot = self._slot
        grid = slot.grid(self._partner, decided)
        partner = self._canceller.cancel(samples, slot.modulate(grid))
        error = partner.rest
        if own is not None:
            burst = self._modem.burst(1 - self._partner, own.tobytes())
            error = self._canceller.cancel(error, burst).rest
        head = slot.training.samples
        times = np.arange(head, slot.samples + len(partner.taps) - 1)
        carrier = np.exp(-2j * np.pi * partner.offset * (times - slot.samples / 2))
        error = _cut(error, partner.delay + head, len(times)) * carrier.astype(np.complex64)
        soft = refine(self._modem.waveform, error, partner.taps, grid[slot.training.rows :].real)
        return soft[slot.data_rows - slot.training.rows]


def _cut(samples: Samples, start: int, count: int) -> Samples:
    """Return ``count`` samples from ``start`` on, with zeros where there are none."""
    part = samples[max(start, 0) : max(start + count, 0)]
    before = min(max(-start, 0), count)
    return np.pad(part, (before, count - before - len(part)))
