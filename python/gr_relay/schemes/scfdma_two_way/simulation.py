"""``scfdma-two-way`` in the simulator. A trial is one subframe."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import add_noise, convolve, draw_taps
from gr_relay.phy.antennas.detectors import apply_matrices
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.estimation.cazac import Estimate, Powers
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    MSE,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.scfdma_two_way import processing
from gr_relay.schemes.scfdma_two_way.paper import reproduce
from gr_relay.schemes.scfdma_two_way.settings import SAMPLE_RATE, ScfdmaSettings
from gr_relay.schemes.scfdma_two_way.theory import NOISE, closed_forms

Labels = NDArray[np.uint8]

_QPSK = Constellation("qpsk")
_BATCH_VALUES = 1 << 17


def printed_noise(pilots: Values) -> Powers:
    """Equation 3.1.8 as printed, for pilots ``[F, A, 2, M]``: it finds twice the signal's power."""
    terms = abs(pilots) ** 2 - 2 * abs(pilots.mean(axis=-2, keepdims=True)) ** 2
    return np.asarray(abs(terms.sum(axis=-2).mean(axis=-1)).mean(axis=-1))


class Received(NamedTuple):
    labels: Labels
    errors: NDArray[np.float64]
    """``[F]``: the channel estimates' mean squared error, each user's over its power."""
    noise: Powers


class Hop:
    """Senders of these linear ``powers``, all at once, to one receiver."""

    def __init__(self, settings: ScfdmaSettings, powers: NDArray[np.float64], antennas: int):
        self._settings, self._powers, self._antennas = settings, powers, antennas
        self._waveform = processing.waveform(settings)
        self._estimator = processing.estimator_for(settings, len(powers))
        self._exact_on_subcarriers = settings.prefix_covers_channel

    def send(self, rng: np.random.Generator, labels: Labels, noise: float) -> Received:
        """Carry QPSK labels ``[F, K, 10, M]`` over fresh channels."""
        taps = self.draw(rng, len(labels))
        response = self._waveform.response(taps)
        sent = processing.build(_QPSK.map(labels), self._estimator.pilots)
        exact = self._exact_on_subcarriers
        grid = apply_matrices(response, sent) if exact else self.through_waveform(sent, taps)
        grid = add_noise(rng, grid, noise)  # white samples give white subcarriers
        channel, found = self._estimate(grid[:, :, processing.PILOT_ROWS], response, noise)
        symbols, _ = processing.separate(grid, channel, found, self._settings.equalizer)
        errors = np.mean(abs(channel - response[:, None]) ** 2, axis=(1, 2, 4)) / self._powers
        return Received(_QPSK.slice(symbols), errors.mean(axis=1), found)

    def draw(self, rng: np.random.Generator, trials: int) -> Values:
        """Return taps ``[F, A, K, L]``."""
        shape = (trials, self._antennas, len(self._powers))
        taps = draw_taps(rng, self._settings.profile, SAMPLE_RATE, shape)
        taps *= np.sqrt(self._powers, dtype=np.float32)[:, None]
        if not self._settings.profile.fading:  # equal gains would make the users inseparable
            turns = np.outer(range(self._antennas), range(len(self._powers))) / self._antennas
            taps *= np.exp(-2j * np.pi * turns)[..., None]
        return taps

    def through_waveform(self, sent: Values, taps: Values) -> Values:
        """Return the grid ``[F, A, 12, M]`` that ``[F, K, 12, M]`` causes, by convolution."""
        samples = self._waveform.modulate(sent)
        heard = convolve(samples[:, None], taps, samples.shape[-1]).sum(axis=2)
        return self._waveform.demodulate(heard)

    def _estimate(self, pilots: Values, response: Values, noise: float) -> Estimate:
        settings, true_noise = self._settings, np.full(len(pilots), noise, np.float32)
        if settings.csi == "perfect":
            return Estimate(response[:, None], true_noise)
        estimate = self._estimator.estimate(pilots, settings.pilots == "average")
        if settings.noise_estimate == "corrected":
            return estimate
        known = settings.noise_estimate == "known"
        return estimate._replace(noise=true_noise if known else printed_noise(pilots))


class ScfdmaSimulation(Simulation):
    snr_definition = (
        "Es/N0 per user, receive antenna and used subcarrier; prefix and pilots are not charged"
    )

    def __init__(self, settings: ScfdmaSettings) -> None:
        self.settings: ScfdmaSettings = settings
        self._uplink = Hop(settings, settings.powers, settings.relay_antennas)
        self._downlink = Hop(settings, np.ones(1), 1)
        width = settings.subcarriers if settings.prefix_covers_channel else 160 * settings.users
        self.batch_size = _BATCH_VALUES // (settings.relay_antennas * processing.SYMBOLS * width)

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings, noise = self.settings, 10 ** (-snr_db / 10)
        shape = (trials, settings.users, len(processing.DATA_ROWS), settings.subcarriers)
        sent = random_labels(rng, shape, bits=2)
        at_relay = self._uplink.send(rng, sent, noise)
        decided = at_relay.labels
        if settings.link == "end-to-end":
            decided = self._broadcast(rng, decided, sent, noise)
        return {
            BER: Errors.in_bits(sent, decided, bits=2),
            MSE: 0.0 if settings.csi == "perfect" else at_relay.errors,
            NOISE: at_relay.noise,
        }

    def _broadcast(
        self, rng: np.random.Generator, decided: Labels, sent: Labels, noise: float
    ) -> Labels:
        """Return each user's labels as its partner recovers them from the relay's XOR."""
        partners = np.arange(self.settings.users) ^ 1
        coded = (decided ^ decided[:, partners]).reshape(-1, 1, *sent.shape[2:])
        heard = self._downlink.send(rng, coded, noise).labels.reshape(sent.shape)
        return heard ^ sent[:, partners]

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        return closed_forms(self.settings, snr_db)

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab)
