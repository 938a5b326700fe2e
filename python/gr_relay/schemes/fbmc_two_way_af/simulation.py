"""``fbmc-two-way-af`` in the simulator: terminal B's data as terminal A receives it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import Samples, add_noise, convolve, draw_taps
from gr_relay.phy.coding.packet import convolutional_encode, viterbi_decode
from gr_relay.phy.relaying.echo import fit_taps
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    PER,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.fbmc_two_way_af.paper import reproduce
from gr_relay.schemes.fbmc_two_way_af.processing import Soft, one_tap, refine, relay_gain
from gr_relay.schemes.fbmc_two_way_af.settings import TwoWayAfSettings
from gr_relay.schemes.fbmc_two_way_af.theory import closed_forms

Bits = NDArray[np.uint8]

HALF_SYMBOLS = 64
"""In a frame, on each subcarrier."""
_TAIL_BITS = 6
_BATCH_SAMPLES = 1 << 15
_PREAMBLE_SEED = 1


@dataclass(frozen=True)
class _Route:
    """One frame's channels ``[trials, taps]``. ``down`` includes the relay's gain."""

    own: Samples | None
    partner: Samples
    down: Samples | None
    noise: float

    def cascade(self, uplink: Samples) -> Samples:
        return uplink if self.down is None else convolve(uplink, self.down)

    def deliver(self, rng: np.random.Generator, arriving: Samples) -> Samples:
        """Return what terminal A hears of the samples at the end of the first hop."""
        heard = add_noise(rng, arriving, self.noise)
        if self.down is None:
            return heard
        return add_noise(rng, convolve(heard, self.down), self.noise)


class TwoWayAfSimulation(Simulation):
    """Every trial runs the whole waveform: preambles, both uplinks, relay, echo and detector."""

    snr_definition = (
        "Es/N0 of a 4-QAM symbol on each hop, before the relay's gain; code rate and preamble are "
        "not charged"
    )
    max_trials = 400_000

    def __init__(self, settings: TwoWayAfSettings) -> None:
        self.settings: TwoWayAfSettings = settings
        self._waveform = settings.waveform()
        self._coded = settings.coding == "conv"
        frame_bits = HALF_SYMBOLS * settings.active_subcarriers
        self._data_bits = frame_bits // 2 - _TAIL_BITS if self._coded else frame_bits
        shape = (settings.preamble_symbols, settings.active_subcarriers)
        known = random_labels(np.random.default_rng(_PREAMBLE_SEED), shape)
        self._preamble = self._waveform.synthesize(_antipodal(known))
        self.batch_size = max(1, 2 * _BATCH_SAMPLES // (HALF_SYMBOLS * settings.subcarriers))

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        route = self._draw(rng, trials, 10 ** (-snr_db / 10))
        own_bits, bits = random_labels(rng, (2, trials, self._data_bits))
        symbols = self._symbols(bits)
        arriving = convolve(self._waveform.synthesize(symbols), route.partner)
        if route.own is None:
            heard = route.deliver(rng, arriving)
        else:
            own = self._waveform.synthesize(self._symbols(own_bits))
            heard = route.deliver(rng, arriving + convolve(own, route.own))
            heard -= convolve(own, self._estimate(rng, route, route.own))
        decided = self._detect(heard, self._estimate(rng, route, route.partner), symbols)

        errors = Errors.between(bits, decided)
        independent = self.settings.channel == "awgn" and self.settings.csi == "perfect"
        if independent and not self._coded:
            errors = errors.in_bursts_of(1)
        return {BER: errors, PER: errors.any()}

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        return closed_forms(self.settings, snr_db)

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab)

    def _draw(self, rng: np.random.Generator, trials: int, noise: float) -> _Route:
        settings = self.settings
        own, partner, down = draw_taps(rng, settings.profile, settings.sample_rate, (3, trials))
        if settings.relay == "none":
            return _Route(None, partner, None, noise)
        if settings.relay_gain != "unit":
            energies = (abs(own) ** 2 + abs(partner) ** 2).sum(axis=1, keepdims=True)
            energy = energies if settings.relay_gain == "variable" else 2.0
            down *= relay_gain(energy, noise, settings.occupancy)
        return _Route(own, partner, down, noise)

    def _estimate(self, rng: np.random.Generator, route: _Route, uplink: Samples) -> Samples:
        """Return A's idea of a cascade, whose terminal sends the preamble alone."""
        cascade = route.cascade(uplink)
        if self.settings.csi == "perfect":
            return cascade
        heard = route.deliver(rng, convolve(self._preamble, uplink))
        return fit_taps(heard, self._preamble, cascade.shape[-1])

    def _detect(self, heard: Samples, taps: Samples, true_symbols: Soft) -> Bits:
        waveform = self._waveform
        values = waveform.analyze(heard, half_symbols=HALF_SYMBOLS)
        bits = self._decide(one_tap(values, waveform.response(taps)))
        for _ in range(self.settings.cancellations):
            decided = true_symbols if self.settings.variant == "genie" else self._symbols(bits)
            error = heard - convolve(waveform.synthesize(decided), taps)
            bits = self._decide(refine(waveform, error, taps, decided))
        return bits

    def _symbols(self, bits: Bits) -> Soft:
        sent = convolutional_encode(bits) if self._coded else bits
        return _antipodal(sent).reshape(len(bits), HALF_SYMBOLS, -1)

    def _decide(self, soft: Soft) -> Bits:
        flat = soft.reshape(len(soft), -1)
        return viterbi_decode(flat) if self._coded else (flat < 0).view(np.uint8)


def _antipodal(bits: Bits) -> Soft:
    return (0.5 - bits.astype(np.float32)) * math.sqrt(2)
