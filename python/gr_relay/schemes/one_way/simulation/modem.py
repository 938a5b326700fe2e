"""Sending over a hop of ``one-way``, to a receiver that knows the channels."""

from __future__ import annotations

import numpy as np

from gr_relay.phy.waveforms import equalizer
from gr_relay.phy.waveforms.waveform import Fbmc, Values, make_waveform
from gr_relay.schemes.api.error_rates import Reals
from gr_relay.schemes.one_way.settings import OneWaySettings
from gr_relay.schemes.one_way.simulation.routes import Hop, Route, wrap

_SNR_RANGE = (1e-30, 1e30)  # keeps the weights finite in single precision


class Modem:
    """Frames repeat without a gap. So they have no edges, where interference would be weaker,
    and a frame as long as the overlap of its symbols behaves as an endless stream does."""

    def __init__(self, settings: OneWaySettings) -> None:
        self.waveform = make_waveform(
            settings.waveform, settings.subcarriers, settings.used, settings.cyclic_prefix
        )
        self._mmse = settings.equalizer == "mmse"
        self._symbol_samples = self.waveform.burst_samples(2) - self.waveform.burst_samples(1)

    def send(self, rng: np.random.Generator, symbols: Values, hop: Hop, stages: int) -> Values:
        """Return the equalised estimates of ``symbols``, both ``[trials, S, U]``.

        S is even, since FBMC's phases repeat after two symbols.
        """
        count = symbols.shape[1]
        burst = self.waveform.modulate(symbols)
        period, overhang = count * self._symbol_samples, self.waveform.burst_samples(count)
        sent = wrap(burst, period)
        estimates = []
        for route, coefficients in zip(hop, self.coefficients(hop, stages), strict=True):
            heard = route.carry(rng, sent)
            if overhang > period:
                heard = np.concatenate([heard, heard[:, : overhang - period]], axis=1)
            per_stage = coefficients if isinstance(self.waveform, Fbmc) else coefficients[:, 0]
            estimates.append(self.waveform.demodulate(heard, per_stage, symbols=count))
        return sum(estimates[1:], estimates[0])

    def coefficients(self, hop: Hop, stages: int) -> list[Values]:
        """Return each route's equaliser ``[trials, stages, U]``; the outputs are to be added.

        Routes are weighted by their SNR on each subcarrier, which is maximum-ratio combining.
        """
        stages = stages if isinstance(self.waveform, Fbmc) else 1
        moments = [self.waveform.channel_moments(route.whole_taps, stages) for route in hop]
        inverses = [equalizer.multistage(each) for each in moments]
        if len(hop) == 1 and not self._mmse:
            return inverses
        snrs = [
            np.clip(abs(each[:, 0]) ** 2 / self._noise(route), *_SNR_RANGE)
            for each, route in zip(moments, hop, strict=True)
        ]
        total = np.sum(snrs, axis=0)
        # After zero forcing the response is 1, and what is left of MMSE is its taper.
        taper = equalizer.mmse(np.ones(total.shape), 1 / total).real if self._mmse else 1.0
        weights = [(snr / total * taper).astype(np.float32) for snr in snrs]
        return [each * weight[:, None] for each, weight in zip(inverses, weights, strict=True)]

    def _noise(self, route: Route) -> Reals | float:
        """Return the noise density at each subcarrier's centre."""
        if route.before is None:
            return np.array([route.noise])
        gain = abs(self.waveform.response(route.taps)).astype(np.float64) ** 2
        return route.noise + route.before.noise * gain
