"""``one-way`` in the simulator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from gr_relay.phy.coding.constellation import Constellation
from gr_relay.schemes.api.error_rates import Reals
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    RATE,
    SER,
    SNDR_DB,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.one_way.paper import reproduce
from gr_relay.schemes.one_way.processing import regenerate
from gr_relay.schemes.one_way.settings import OneWaySettings
from gr_relay.schemes.one_way.simulation.modem import Modem
from gr_relay.schemes.one_way.simulation.routes import Channels, Hop
from gr_relay.schemes.one_way.simulation.sndr import AnalyticSndr, measured_sndr
from gr_relay.schemes.one_way.theory import closed_forms

_OVERLAPPING_SYMBOLS = 8
"""An FBMC symbol overlaps those up to four before and after it."""
_MEASURED_SYMBOLS = 200
_BATCH_VALUES = 1 << 16


class OneWaySimulation(Simulation):
    """Every trial runs the whole waveform: modulator, channels, relay, noise and equaliser."""

    snr_definition = (
        "Total transmit power over noise power on an active subcarrier, at the distance of the "
        "direct link; prefix and filter tails are not charged"
    )

    def __init__(self, settings: OneWaySettings) -> None:
        self.settings: OneWaySettings = settings
        self._channels, self._modem = Channels(settings), Modem(settings)
        self._constellation = Constellation(settings.modulation)
        self._delay = int(self._channels.lags[-1])
        self._prefix_is_short = settings.waveform != "fbmc" and self._delay > settings.cyclic_prefix
        self._stages = [settings.relay_stages] * (settings.relay == "df") + [settings.stages]
        self.symbols = _OVERLAPPING_SYMBOLS + 2 * round(self._delay / settings.subcarriers)
        """In a frame, on each subcarrier."""
        self.batch_size = max(1, _BATCH_VALUES // (self.symbols * settings.subcarriers))

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        hops, constellation = self._channels.draw(rng, trials, snr_db), self._constellation
        bits = constellation.bits_per_symbol
        sent = random_labels(rng, (trials, self.symbols, self.settings.used), bits)
        estimates = self._modem.send(rng, constellation.map(sent), hops[0], self._stages[0])
        if len(hops) > 1:
            forwarded = regenerate(constellation, estimates)
            estimates = self._modem.send(rng, forwarded, hops[1], self._stages[1])
        decided = constellation.slice(estimates)
        wrong_bits, wrong = Errors.in_bits(sent, decided, bits), Errors.between(sent, decided)
        if self._channels.fades:
            return {BER: wrong_bits, SER: wrong}
        return {BER: wrong_bits.in_bursts_of(bits), SER: wrong.in_bursts_of(1)}

    def analyse(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        hops = self._channels.draw(rng, trials, snr_db)
        sndrs = np.array([self._sndr(rng, *each) for each in zip(hops, self._stages, strict=True)])
        rates = self.settings.time_share * np.log1p(sndrs) / np.log(2)
        joint = self.settings.df_coding == "joint"
        return {
            SNDR_DB: 10 * np.log10(sndrs.min(axis=0)).mean(axis=1),
            RATE: rates.mean(axis=2).min(axis=0) if joint else rates.min(axis=0).mean(axis=1),
        }

    def warnings(self) -> Iterator[str]:
        if self._prefix_is_short:
            yield (
                f"cyclic_prefix is {self.settings.cyclic_prefix} samples, but the channel at the "
                f"receiver is {self._delay} long (hops without a decision between them add up): "
                "symbols will interfere"
            )

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        return closed_forms(self.settings, snr_db, self._delay)

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab, self.settings)

    def _sndr(self, rng: np.random.Generator, hop: Hop, stages: int) -> Reals:
        if self._prefix_is_short:
            return measured_sndr(rng, self._modem, hop, stages, _MEASURED_SYMBOLS)
        return self._analytic_sndr(hop, stages)

    @cached_property
    def _analytic_sndr(self) -> AnalyticSndr:
        return AnalyticSndr(self._modem, self._channels.lags)
