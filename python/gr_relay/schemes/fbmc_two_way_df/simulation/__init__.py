"""``fbmc-two-way-df`` in the simulator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.waveforms.multitap import Paths
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    PER,
    RATE,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.fbmc_two_way_df import paper
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.simulation import rates
from gr_relay.schemes.fbmc_two_way_df.simulation.exchange import Exchange
from gr_relay.schemes.fbmc_two_way_df.simulation.model import RateModel
from gr_relay.schemes.fbmc_two_way_df.theory import flat_rate


class TwoWayDfSimulation(Simulation):
    snr_definition = "each node's mean power on a used subcarrier over the noise power"
    settings: TwoWayDfSettings
    batch_size = 10
    max_trials = 20_000

    def __init__(self, settings: TwoWayDfSettings) -> None:
        super().__init__(settings)
        self.model = RateModel(settings)
        self._link = None
        if settings.link:
            self._link = Exchange(settings, FrameSettings().bytes)
            self.max_trials = 5000

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        if self._link is None:
            return {}
        sent = random_labels(rng, (trials, 2, self._link.codec.n_bytes), 8)
        received = np.empty_like(sent)
        for trial, packets in enumerate(sent):
            up, down = (Paths(d, gains * 10 ** (snr_db / 20)) for d, gains in self.model.draw(rng))
            received[trial] = self._link.run(rng, packets, up, down)
        lost = (sent != received).any(axis=-1).sum(axis=-1)
        return {BER: Errors.in_bits(sent, received, 8), PER: Errors(lost, out_of=2)}

    def analyse(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        power, snr = self.settings.power, 10 ** (snr_db / 10)
        phases = (self.model.phases(*self.model.draw(rng), snr) for _ in range(trials))
        return {RATE: np.array([rates.common_rate(each, power) for each in phases])}

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        rate = flat_rate(self.settings, 10 ** (snr_db / 10))
        return {} if rate is None else {RATE: rate}

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return paper.reproduce(lab, self.model)
