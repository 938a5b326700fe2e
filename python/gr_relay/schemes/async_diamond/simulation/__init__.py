"""``async-diamond`` in the simulator: the partner's data as one terminal receives it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    PER,
    RATE,
    SER,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.async_diamond.paper import reproduce
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.async_diamond.simulation.baselines import LongPrefix
from gr_relay.schemes.async_diamond.simulation.exchange import DelayTolerant
from gr_relay.schemes.async_diamond.theory import closed_forms, noise_power
from gr_relay.support.errors import InputError

_BATCH_SAMPLES = 1 << 16
_LONGEST_TRIAL = 1 << 22
_POINT_SAMPLES = 1e9
_BRANCHES_PER_SAMPLE = 200
"""Trellis branches that take about as long as one simulated sample."""


class DiamondSimulation(Simulation):
    snr_definition = (
        "The power of both relays' copies over the noise of both relays and the receiver, per "
        "sample: each node adds 2 / (3 SNR)"
    )

    def __init__(self, settings: DiamondSettings) -> None:
        self.settings: DiamondSettings = settings
        self._exchange = LongPrefix(settings) if settings.is_baseline else DelayTolerant(settings)
        if self._exchange.samples > _LONGEST_TRIAL:
            raise InputError(
                f"a frame would last {self._exchange.samples} samples, and the limit is "
                f"{_LONGEST_TRIAL}; use fewer blocks or shorter delays"
            )
        cost = self._exchange.samples + self._branches() // _BRANCHES_PER_SAMPLE
        self.batch_size = max(1, _BATCH_SAMPLES // cost)
        self.max_trials = max(100, int(_POINT_SAMPLES / cost))

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings, exchange = self.settings, self._exchange
        bits, used = exchange.constellation.bits_per_symbol, settings.used
        sent, own = random_labels(rng, (2, trials, settings.blocks, settings.subcarriers), bits)
        decided = exchange.detect(*exchange.receive(rng, sent, own, noise_power(snr_db)))
        sent, decided = sent.take(used, axis=-1), decided.take(used, axis=-1)
        errors = Errors.in_bits(sent, decided, bits)
        return {
            BER: errors,
            SER: Errors.between(sent, decided),
            PER: errors.any(),
            RATE: bits * exchange.efficiency * len(used) / settings.subcarriers,
        }

    def warnings(self) -> Iterator[str]:
        if isinstance(self._exchange, DelayTolerant) and self.settings.variant == "anc-fd":
            shape = self._exchange.numerology
            rest = self._exchange.schedule.separation % shape.period
            slack = shape.prefix - 2 * shape.spread
            if slack < rest < shape.period - slack:
                yield (
                    f"the prefix of {shape.prefix} samples is too short for anc-fd at a residual "
                    f"delay of {rest}: blocks will interfere even without noise. Set cp=safe."
                )

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        return closed_forms(self._exchange, snr_db)

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab)

    def _branches(self) -> int:
        if not isinstance(self._exchange, DelayTolerant):
            return 0
        settings, states = self.settings, self._exchange.constellation.order
        ring = self._exchange.cuts.block_delay == 0
        searches = states if ring and settings.subcarrier_diversity == "tail-biting" else 1
        return searches * states**2 * settings.blocks * settings.subcarriers
