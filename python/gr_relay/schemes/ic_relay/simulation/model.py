"""``ic-relay`` in flat fading. The T trials of a batch lie along the kernels' subcarrier axis."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from gr_relay.channel.fading import add_noise, complex_noise
from gr_relay.phy.antennas.detectors import apply_matrices
from gr_relay.phy.antennas.soft_forwarding import end_to_end, unit_power_gain, variance_of
from gr_relay.phy.antennas.space_time import (
    Estimates,
    Heard,
    InterferenceCanceller,
    Labels,
    OrthogonalCode,
    QuasiOrthogonalModem,
)
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    RATE,
    SER,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.ic_relay import paper, theory
from gr_relay.schemes.ic_relay.settings import IcRelaySettings
from gr_relay.schemes.ic_relay.simulation import baselines
from gr_relay.schemes.ic_relay.simulation.baselines import ALAMOUTI


class IcRelaySimulation(Simulation):
    snr_definition = (
        "Power of each source, and of the relay, summed over its antennas, "
        "over the noise at one antenna"
    )
    batch_size = 2048
    max_trials = 10_000_000

    def __init__(self, settings: IcRelaySettings) -> None:
        super().__init__(settings)
        self.modem = QuasiOrthogonalModem(settings.source_antennas, settings.modulation)
        self.plain = QuasiOrthogonalModem(2, settings.modulation)
        """Decides symbol by symbol."""
        self.code = OrthogonalCode(settings.relay_antennas)

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        bits = self.modem.bits_per_symbol
        rows = math.lcm(self.modem.slots, self.code.symbols)
        labels = random_labels(rng, (self.settings.users, rows, trials), bits)
        decided = _Frames(self, rng, trials, 10 ** (-snr_db / 10)).carry(labels)
        sent, decided = (np.moveaxis(x, -1, 0) for x in np.broadcast_arrays(labels, decided))
        return {
            BER: Errors.in_bits(sent, decided, bits),
            SER: Errors.between(sent, decided),
            RATE: bits * theory.symbol_rate(self.settings),
        }

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        return theory.error_rates(self.settings, snr_db)

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return paper.reproduce(lab)


class _Frames:
    """One draw of both hops for each trial. Senders have unit power, so the noise is 1 / P."""

    def __init__(
        self, model: IcRelaySimulation, rng: np.random.Generator, trials: int, noise: float
    ) -> None:
        self._model, self._rng, self._noise = model, rng, noise
        self._settings: IcRelaySettings = model.settings
        size = self._settings
        first = (size.users, size.relay_antennas, size.source_antennas)
        second = (size.destinations, size.destination_antennas, size.relay_antennas)
        self._first, self._second = (complex_noise(rng, (*n, 1, trials)) for n in (first, second))

    def carry(self, labels: Labels) -> Labels:
        """Return what the destinations make of ``[J, N, T]``, as ``[destinations, J, N, T]``."""
        arriving = apply_matrices(self._first, self._model.modem.encode(labels))
        if self._settings.variant in ("tdma-dstc", "tdma-dstc-cir"):
            turns = zip(self._noisy(arriving), self._first, strict=True)
            return np.concatenate([self._distribute(y, f[None]) for y, f in turns], 1)
        heard = self._noisy(arriving.sum(0))
        if self._settings.variant == "ic-tdma":
            return self._forward_estimates(self._cancel(heard, self._first))
        if self._settings.variant == "ic-tdma-df":
            return self._forward_labels(self._model.modem.decide(self._cancel(heard, self._first)))
        if self._settings.variant == "joint-df-tdma":
            return self._forward_labels(self._search(heard, baselines.as_alamouti(self._first)))
        return self._distribute(heard, self._first)

    def _noisy(self, values: Values) -> Values:
        return add_noise(self._rng, values, self._noise)

    def _cancel(self, heard: Values, channels: Values) -> Estimates:
        sources, antennas, source_antennas = channels.shape[:3]
        canceller = InterferenceCanceller(sources, source_antennas, antennas)
        return ALAMOUTI.combine(canceller.cancel(heard, channels), self._noise)

    def _search(self, heard: Values, channels: Values) -> Labels:
        if len(channels) == 1:
            return self._model.plain.decide(self._cancel(heard, channels))
        return self._model.plain.decide_jointly(heard, channels)

    def _second_hop(self, symbols: Values) -> Iterator[Estimates]:
        """Send each source's symbols in its turn; yield each destination's estimates."""
        sent = self._model.code.encode(symbols)
        for channel in self._second:
            heard = self._noisy(np.stack([apply_matrices(channel, turn) for turn in sent]))
            yield self._model.code.combine(Heard(heard, channel), self._noise)

    def _forward_estimates(self, estimates: Estimates) -> Labels:
        variance = variance_of(estimates)
        if self._settings.relay_gain == "block":
            gain = unit_power_gain(variance)
        else:
            gain = np.array(theory.fixed_gain(self._settings, 1 / self._noise), np.float32)
        arrived = self._second_hop(estimates.values * gain)
        return np.stack([self._model.modem.decide(end_to_end(x, gain, variance)) for x in arrived])

    def _forward_labels(self, labels: Labels) -> Labels:
        plain = self._model.plain
        return np.stack([plain.decide(x) for x in self._second_hop(plain.points[labels])])

    def _distribute(self, heard: Values, channels: Values) -> Labels:
        """Forward the sources that are in ``heard`` together, in the distributed code."""
        channels = baselines.as_alamouti(channels)
        if self._settings.variant == "tdma-dstc-cir":
            heard, channel = baselines.combined_per_antenna(heard, channels[0])
            channels = channel[None]
        gains = channels[..., 0, :]
        block = self._settings.relay_gain == "block"
        signal = (abs(gains) ** 2).sum((0, 2)) / 2 if block else len(gains)
        paths = self._second[..., 0, :] * baselines.amplification(signal, self._noise)
        # The sources' channels go through the relay as further columns beside the samples.
        columns = np.concatenate([baselines.distribute(x) for x in (heard, *gains)], 1)
        return np.stack([self._decide_distributed(columns, each) for each in paths])

    def _decide_distributed(self, columns: Values, paths: Values) -> Labels:
        arrived = apply_matrices(paths, columns)
        arrived[:, :2] = self._noisy(arrived[:, :2])
        white = baselines.whitened(arrived, paths)
        heard = white[:, :2]
        channels = white[:, 2:].reshape(len(white), -1, 2, 1, white.shape[-1]).swapaxes(0, 1)
        if self._settings.variant == "dstc-joint-ml":
            return self._search(heard, channels)
        return self._model.plain.decide(self._cancel(heard, channels))
