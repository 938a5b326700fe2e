"""From draws of the channels to the bounds on the rates."""

from __future__ import annotations

import numpy as np

from gr_relay.channel.fading import draw_taps
from gr_relay.phy.waveforms.multitap import Multitap, Paths
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.simulation import rates
from gr_relay.schemes.fbmc_two_way_df.simulation.ofdm import ofdm_powers


class RateModel:
    def __init__(self, settings: TwoWayDfSettings) -> None:
        self.settings = settings
        self._multitap = Multitap(settings.subcarriers, settings.used)
        self._profile = settings.profile

    def draw(self, rng: np.random.Generator) -> tuple[Paths, Paths]:
        """Return the channels up to the relay and down from it, with gains ``[2, P]``."""
        delays = np.array(self._profile.delays)
        up, down = draw_taps(rng, self._profile, 1.0, (2, 2))[..., delays.astype(int)]
        return Paths(delays, up), Paths(delays, up if self.settings.reciprocal else down)

    def phases(self, up: Paths, down: Paths, snr: float) -> list[rates.Phase]:
        """Return the bounds of the phases that count, at a linear SNR."""
        settings, phases = self.settings, []
        if settings.phase != "bc":
            phases.append(rates.multiple_access(settings, self.links(up, snr, uplink=True)))
        if settings.phase != "ma":
            phases.append(rates.broadcast(settings, self.links(down, snr, uplink=False)))
        return phases

    def links(self, paths: Paths, snr: float, uplink: bool) -> rates.Links:
        """Return gain and leakage behind the pre-equalisers (``uplink``) or the equalisers."""
        settings, multitap = self.settings, self._multitap
        if settings.waveform == "ofdm":
            prefix = settings.prefix if settings.ofdm_isi else None
            gain, rest = ofdm_powers(paths, settings.subcarriers, multitap.subcarriers, prefix)
            return rates.Links(snr * gain, snr * rest[..., None] * np.array([0.0, 1.0, 0.0]))
        design = multitap.pre_equalizer if uplink else multitap.equalizer
        filters = design(paths.after(settings.timing_offset), 1 / snr, settings.taps)
        return rates.Links(snr * filters.gain, snr * filters.leakage)
