"""``mccdma-two-way`` in the simulator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from gr_relay.channel.fading import complex_noise, frequency_response
from gr_relay.phy.coding.constellation import Constellation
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
from gr_relay.schemes.mccdma_two_way import theory
from gr_relay.schemes.mccdma_two_way.paper import reproduce
from gr_relay.schemes.mccdma_two_way.settings import MccdmaSettings
from gr_relay.schemes.mccdma_two_way.simulation.exchanges import (
    AlignedExchange,
    Exchange,
    ZeroForcingExchange,
)

SYMBOLS = 8
"""From each user in a trial."""


class MccdmaSimulation(Simulation):
    """It works on the subcarriers, which is exact under a prefix that covers the channel."""

    snr_definition = (
        "A user's plus the relay's energy per data symbol, summed over the subcarriers of a code, "
        "over the noise power of a subcarrier; prefix and training are not charged"
    )

    def __init__(self, settings: MccdmaSettings) -> None:
        self.settings: MccdmaSettings = settings
        self._overloaded = settings.variant == "nsa" and 2 * settings.pairs > settings.subcarriers
        size = settings.subcarriers * settings.pairs
        self.batch_size = max(1, min(1024, 8192 // size))
        self.max_trials = max(1000, min(Simulation.max_trials, 25_600_000 // size))

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings = self.settings
        if settings.analysis == "asymptotic":
            return {}
        shape = (2 * settings.pairs, SYMBOLS * Constellation(settings.modulation).bits_per_symbol)
        if self._overloaded:
            count = shape[0] * shape[1]
            return {BER: Errors(np.full(trials, count // 2), count)}
        exchange = self._draw(rng, trials, snr_db)
        bits = random_labels(rng, (trials, *shape))
        return {BER: Errors.between(bits[:, exchange.partner], exchange.swap(rng, bits))}

    def analyse(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings = self.settings
        if settings.analysis == "asymptotic":
            return {RATE: theory.asymptotic_rate(settings, snr_db)}
        if self._overloaded:
            return {RATE: 0.0}
        sinrs = self._draw(rng, trials, snr_db).sinrs()
        return {RATE: np.log2(1 + sinrs).sum(1) / (2 * settings.subcarriers)}  # (24)

    def warnings(self) -> Iterator[str]:
        if self._overloaded:
            yield "variant=nsa needs two subcarriers for each pair, or nothing gets through"

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        settings = self.settings
        if settings.has_asymptote:
            return {RATE: theory.asymptotic_rate(settings, snr_db)}
        if settings.channel != "awgn" or settings.code == "iid":
            return {}
        ber = {} if settings.phase_error_deg else {BER: theory.awgn_ber(settings, snr_db)}
        return ber | {RATE: theory.awgn_rate(settings, snr_db)}

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab)

    def _draw(self, rng: np.random.Generator, trials: int, snr_db: float) -> Exchange:
        settings = self.settings
        links = (trials, 2 * settings.pairs)
        taps = np.ones((*links, 1), np.complex64)
        if settings.channel == "rayleigh":
            taps = complex_noise(rng, (*links, settings.taps), 1 / settings.taps)
        channels = frequency_response(taps, settings.subcarriers)
        kind = ZeroForcingExchange if settings.variant == "nsa" else AlignedExchange
        return kind(settings, snr_db, settings.codes().draw(rng, trials), channels)
