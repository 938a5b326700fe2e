"""A relay on the air. It multiplies what it heard by a gain and a gate, and decodes nothing."""

import math

import numpy as np

from gr_relay.channel.fading import Samples
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.slots.training import clean
from gr_relay.schemes.async_diamond.hops import excerpt
from gr_relay.schemes.async_diamond.layout import RELAY_ITSELF, Layout
from gr_relay.schemes.async_diamond.sounding import Sounder
from gr_relay.schemes.async_diamond.timing import phasors

_AVERAGED_BURSTS = 1000
_MARK_AMPLITUDE = 0.6


def snr_db(energy: float, noise: float) -> float:
    return 10 * math.log10(energy / noise)


class Amplifier:
    """Makes the burst of relay 0 or 1 from its window, ``hold`` samples late.

    The gain follows the mean over many bursts, as the paper's is fixed. A half-duplex relay adds a
    training of its own, delayed by its window's place, from which terminals learn where to cut.
    """

    def __init__(self, layout: Layout, relay: int, hold: int) -> None:
        self._layout, self._relay, self._hold = layout, relay, hold
        self._sounder = Sounder(layout)
        self._times = np.arange(layout.samples + layout.span)
        self._tone = phasors(relay * layout.shift * self._times, layout.shape.size)
        self._mean_energy, self._bursts = 0.0, 0

    def __call__(self, window: Pdu) -> Pdu:
        layout, shape = self._layout, self._layout.shape
        heard = excerpt(clean(window.data)[0], 0, len(self._times))
        sounding = self._sounder.at_relay(heard, self._relay)
        paths = [path for path in sounding.paths if path]
        if not paths:
            return window.replace(heard[:0], stage="detection", forward=False)
        energy = sum(path.energy for path in paths) / len(paths)
        self._bursts = min(self._bursts + 1, _AVERAGED_BURSTS)
        self._mean_energy += (energy - self._mean_energy) / self._bursts
        heard *= np.float32((2 * self._mean_energy + sounding.noise) ** -0.5)

        place = shape.window(paths[0].arrival, paths[-1].arrival)
        if not shape.full_duplex:
            self._mark(heard, layout.lead + (place - layout.lead) % shape.period)
        sent = shape.amplify(heard, self._gate(place) * self._tone)
        burst = excerpt(sent[layout.lead :], -self._hold, layout.samples + layout.span)
        level = snr_db(energy, sounding.noise)
        return window.replace(burst, stage="ok", forward=True, snr_db=level)

    def _mark(self, heard: Samples, place: int) -> None:
        layout = self._layout
        mark = _MARK_AMPLITUDE * layout.training(RELAY_ITSELF, place - layout.lead)
        for start in layout.halves(self._relay) + layout.lead:
            heard[start : start + layout.half] += mark

    def _gate(self, place: int) -> Samples:
        layout = self._layout
        gate = np.zeros(len(self._times), np.complex64)
        frame = layout.shape.keeps(self._times[: layout.frame_samples + layout.span], place)
        for start in layout.frame_starts:
            gate[start : start + len(frame)] = frame
        for start in layout.halves(self._relay) + layout.lead:
            gate[start : start + layout.half] = 1
        return gate
