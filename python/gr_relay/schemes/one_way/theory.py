"""Closed forms of ``one-way``, for settings in which every symbol meets a single gain."""

from __future__ import annotations

from functools import reduce

import numpy as np

from gr_relay.phy.coding.constellation import Constellation
from gr_relay.schemes.api.error_rates import (
    Reals,
    Snr,
    bit_error_rate,
    confusion,
    symbol_error_rate,
)
from gr_relay.schemes.api.simulation import BER, RATE, SER, SNDR_DB, Metric
from gr_relay.schemes.one_way.settings import OneWaySettings


def af_snr(first: Reals, second: Reals, scaled_for: Reals | float) -> Reals:
    r"""Return the SNR after an amplifying relay. All SNRs are linear.

    .. math:: \gamma_1 \gamma_2 / (\gamma_2 + s + 1)

    The relay sets its gain for the SNR s: that of the fade (variable), or its mean (fixed).
    """
    return first * second / (second + scaled_for + 1)


def closed_forms(
    settings: OneWaySettings, snr_db: float, longest_delay: int
) -> dict[Metric, float]:
    """Return the metrics that are known exactly, FBMC's own interference (-65 dB) aside.

    ``longest_delay`` is that of the channel which a receiver sees, in samples.
    """
    flat = settings.channel in ("awgn", "rayleigh")
    covered = longest_delay <= (0 if settings.waveform == "fbmc" else settings.cyclic_prefix)
    # Under its prefix an OFDM subcarrier fades as one Rayleigh tap, whatever the profile. But an
    # af relay's gain and noise depend on the other subcarriers too.
    if not covered or not (flat or (settings.waveform == "ofdm" and settings.relay != "af")):
        return {}
    hops = _decided_hops(settings, 10 ** (snr_db / 10))
    known: dict[Metric, float] = {}
    if not (settings.relay == "df" and settings.direct_link):
        constellation = Constellation(settings.modulation)
        confused = reduce(np.matmul, [confusion(constellation, hop) for hop in hops])
        known |= {BER: bit_error_rate(confused), SER: symbol_error_rate(confused)}
    weakest = reduce(lambda a, b: a.combined(b, np.minimum), hops)
    known[SNDR_DB] = 10 * weakest.mean(np.log10)
    if flat or len(hops) == 1 or settings.df_coding == "per-subcarrier":
        known[RATE] = settings.time_share * weakest.mean(np.log1p) / np.log(2)
    return known


def _decided_hops(settings: OneWaySettings, snr: float) -> list[Snr]:
    """Return the SNR at each node that decides."""
    link = Snr.fixed if settings.channel == "awgn" else Snr.rayleigh
    if settings.relay == "none":
        cascade = settings.direct_channel == "cascade"
        return [link(snr).combined(link(1.0), np.multiply) if cascade else link(snr)]
    first, second = (snr * gain for gain in settings.hop_gains)
    hops = [link(first), link(second)]
    if settings.relay == "af":
        fixed = settings.relay_gain == "fixed"
        hops = [hops[0].combined(hops[1], lambda x, y: af_snr(x, y, first if fixed else x))]
    if settings.direct_link:
        hops[-1] = hops[-1].combined(link(snr), np.add)
    return hops
