"""``mimo-multihop`` in the simulator: every hop runs the whole waveform on every antenna."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from gr_relay.channel.fading import complex_noise, convolve, draw_taps
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.antennas.beamforming import Reals, Streams
from gr_relay.phy.antennas.detectors import apply_matrices
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.waveforms.waveform import Fbmc, Values, stagger
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    RATE,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.mimo_multihop import processing
from gr_relay.schemes.mimo_multihop.paper import reproduce
from gr_relay.schemes.mimo_multihop.settings import MimoSettings
from gr_relay.schemes.mimo_multihop.theory import closed_forms
from gr_relay.support.errors import InputError

SYMBOLS = 32
"""In a frame, on each subcarrier of each stream."""
_BATCH_SUBCARRIERS = 1024
_ENOUGH_ITERATIONS = 10
"""They leave about -40 dB of interference where the first is not exact."""


class MimoSimulation(Simulation):
    snr_definition = (
        "of the direct link: a node's total transmit power on a subcarrier over the noise at one "
        "receive antenna; the prefix is not charged"
    )
    max_trials = 5000

    def __init__(self, settings: MimoSettings) -> None:
        self.settings: MimoSettings = settings
        self._waveform = settings.make_waveform()
        self._constellation = Constellation(settings.modulation)
        self._profile = delay_profile(settings.channel)
        self.batch_size = max(1, _BATCH_SUBCARRIERS // settings.subcarriers)
        spread = len(self._profile.tap_powers(settings.sample_rate)) - 1
        if settings.waveform == "ofdm" and settings.cyclic_prefix < spread:
            raise InputError(
                f"the prefix is {settings.cyclic_prefix} samples, and {settings.channel} needs "
                f"{spread}: raise cp_fraction or subcarriers"
            )

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings, qam = self.settings, self._constellation
        noise = 10 ** (-snr_db / 10) / settings.hop_gain
        shape = (trials, settings.streams, SYMBOLS, settings.width)
        labels = random_labels(rng, shape, qam.bits_per_symbol)
        equal = processing.equal_amplitudes(settings)
        heard = self._hop(rng, qam.map(labels), equal, noise)
        for _ in range(settings.hops - 1):
            if settings.relay == "df":
                heard = self._hop(rng, qam.nearest(heard.symbols), equal, noise)
            else:
                amplitudes = processing.relay_amplitudes(settings, heard)
                further = self._hop(rng, heard.symbols, amplitudes, noise)
                heard = further._replace(noise=further.noise + heard.noise)
        useful = settings.subcarriers / (settings.subcarriers + settings.cyclic_prefix)
        return {
            BER: Errors.in_bits(labels, qam.slice(heard.symbols), qam.bits_per_symbol),
            RATE: settings.streams * qam.bits_per_symbol * useful / settings.hops,
        }

    def warnings(self) -> Iterator[str]:
        settings = self.settings
        exact = settings.rx_antennas <= min(settings.tx_antennas, settings.streams + 1)
        real_decoder = (settings.variant, settings.decoder) == ("cbf", "paper")
        if real_decoder and not exact and settings.iterations < _ENOUGH_ITERATIONS:
            yield (
                f"with these antennas and streams, cbf has not converged at "
                f"iterations={settings.iterations}: set {_ENOUGH_ITERATIONS} or more"
            )

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        return closed_forms(self.settings, snr_db)

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab)

    def _hop(
        self, rng: np.random.Generator, symbols: Values, amplitudes: Reals, noise: float
    ) -> Streams:
        settings = self.settings
        pairs = (len(symbols), settings.rx_antennas, settings.tx_antennas)
        taps = draw_taps(rng, self._profile, settings.sample_rate, pairs)
        channel = self._waveform.response(taps)
        precoders = processing.precoders(settings, channel, noise)
        sent = self._modulate(precoders * amplitudes[..., None, :, :], symbols)
        length = sent.shape[-1]
        samples = complex_noise(rng, (*pairs[:2], length), noise)
        for antenna in range(settings.tx_antennas):
            samples += convolve(sent[:, None, antenna], taps[:, :, antenna], length)
        precoded = apply_matrices(channel, precoders)
        return processing.separate(settings, self._demodulate(samples), precoded, amplitudes, noise)

    def _modulate(self, weights: Values, symbols: Values) -> Values:
        if isinstance(self._waveform, Fbmc):
            return self._waveform.synthesize(apply_matrices(weights, stagger(symbols)))
        return self._waveform.modulate(apply_matrices(weights, symbols))

    def _demodulate(self, samples: Values) -> Values:
        if isinstance(self._waveform, Fbmc):
            return self._waveform.analyze(samples)
        return self._waveform.demodulate(samples)
