"""What the terminals make of the relay's channel report: pre-equalisers and powers.

The relay makes the same of it, and so knows the filters behind each burst that names the report.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.waveforms.multitap import Multitap, Paths, Reals
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings

REPORT_PATHS = 6
_REPORT_SHAPE = (2, REPORT_PATHS, 3)
REPORT_BYTES = 2 * int(np.prod(_REPORT_SHAPE))
"""For each terminal and path: delay, real and imaginary gain, as little-endian half floats."""

CANCELLED = 10**-2.8
"""The share of a burst's power that is taken to outlast its cancellation."""
_BLIND_POWER = 0.1
"""Of a terminal that must be the weaker, but does not know its channel."""

Channels = Sequence[Paths | None]
"""Each terminal's channel to the relay, in units of the noise's amplitude; None if unknown."""


def pack_report(channels: Channels) -> bytes:
    table = np.zeros(_REPORT_SHAPE)
    for rows, paths in zip(table, channels, strict=True):
        if paths is not None:
            delays, gains = paths.after(paths.mean_delay)
            columns = np.stack([delays, gains.real, gains.imag], axis=-1)[:REPORT_PATHS]
            rows[: len(columns)] = columns
    limit = np.finfo(np.float16).max
    return table.clip(-limit, limit).astype("<f2").tobytes()


def unpack_report(report: bytes, fft_size: int) -> Channels:
    """Any bytes give channels that filters can be designed for."""
    if len(report) != REPORT_BYTES:
        return [None, None]
    table = np.frombuffer(report, "<f2").reshape(_REPORT_SHAPE)
    return [
        Paths(rows[:, 0].clip(-fft_size, fft_size), rows[:, 1] + 1j * rows[:, 2])
        if rows[:, 1:].any()
        else None
        for rows in np.where(np.isfinite(table), table, 0).astype(np.float64)
    ]


def successive_powers(snrs: Reals) -> Reals:
    r"""Return powers ``[2, U]``, at most 1, for terminals with these linear SNRs at full power.

    The stronger terminal is decoded first, under the other's signal, and keeps its power. The
    other arrives where both have the same SINR on each subcarrier:

    .. math:: S_1 / (S_2 + 1) = S_2 / (1 + \epsilon S_1), \quad \epsilon = CANCELLED
    """
    weaker = 1 if snrs[1].sum() <= snrs[0].sum() else 0
    strong = snrs[1 - weaker]
    target = np.sqrt(strong * (1 + CANCELLED * strong) + 0.25) - 0.5
    powers = np.ones_like(snrs)
    powers[weaker] = target / np.maximum(snrs[weaker], np.maximum(target, 1e-30))
    return powers


def design_precoders(settings: TwoWayDfSettings, multitap: Multitap, channels: Channels) -> Values:
    """Return both terminals' pre-equalisers ``[2, taps, U]``, with their powers in them."""
    taps: NDArray[np.complex64] = np.zeros((2, settings.taps, multitap.used), np.complex64)
    snrs = np.zeros((2, multitap.used))
    for terminal, paths in enumerate(channels):
        if paths is None:
            taps[terminal, settings.taps // 2] = 1
        else:
            filters = multitap.pre_equalizer(paths, 1.0, settings.taps)
            taps[terminal], snrs[terminal] = filters.taps, filters.gain
    if settings.power == "equal":
        return taps
    unknown = [terminal for terminal, paths in enumerate(channels) if paths is None]
    if unknown:
        taps[unknown[-1]] *= _BLIND_POWER**0.5
    else:
        taps *= np.sqrt(successive_powers(snrs))[:, None]
    return taps
