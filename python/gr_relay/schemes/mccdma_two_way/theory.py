"""Closed forms: the paper's large-system limit, and the exact values without fading."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gr_relay.schemes.api.error_rates import q_function
from gr_relay.schemes.mccdma_two_way.settings import MccdmaSettings


def end_to_end_snr(settings: MccdmaSettings, snr_db: float, up: Any, down: Any) -> Any:
    """Return the linear SNR through hops with these power gains, free of cross-talk.

    Equations 25 to 27, or 52 for nsa, where a stream carries one symbol and not a pair's two.
    """
    user, relay = settings.energies(snr_db)
    sharing = 1 if settings.variant == "nsa" else 2
    first, second = user * up, relay * down
    if settings.relay == "df":
        return np.minimum(first, sharing * second)
    return first * second / (first + second + 1 / sharing)


def asymptotic_gain(settings: MccdmaSettings) -> float:
    """Return every user's power gain as M and K grow at a fixed N = M / K (41, 43, 46, 54)."""
    factor = settings.subcarriers / settings.pairs
    if settings.variant == "nsa":
        return max(0.0, 1 - 2 / factor)
    if settings.code == "one-tap" or factor == 1:
        return 1 - 1 / factor
    spare = factor - 1 if settings.code == "orthogonal" else factor
    return 1 / (spare * _inverse_eta_transform(1 - 1 / factor))


def asymptotic_rate(settings: MccdmaSettings, snr_db: float) -> float:
    """Return the large-system rate in bit/s/Hz (47, 55)."""
    return _rate(settings, snr_db, asymptotic_gain(settings))


def awgn_rate(settings: MccdmaSettings, snr_db: float) -> float:
    """Return the rate in bit/s/Hz of orthonormal codes without fading."""
    return _rate(settings, snr_db, 1.0)


def awgn_ber(settings: MccdmaSettings, snr_db: float) -> float:
    """Return the bit error rate of orthonormal codes without fading or phase error.

    A deciding relay errs with p = 3/2 Q(x) - 1/2 Q(3 x), x being a user's amplitude on a rail over
    the noise's. The broadcast errs with q, and two errors cancel: p + q - 2 p q.
    """
    per_rail = 2 if settings.modulation == "bpsk" else 1
    if settings.relay == "af":
        return float(q_function(math.sqrt(per_rail * end_to_end_snr(settings, snr_db, 1, 1))))
    user, relay = settings.energies(snr_db)
    x = math.sqrt(per_rail * user)
    p = 1.5 * q_function(x) - 0.5 * q_function(3 * x)
    q = q_function(math.sqrt(per_rail * 2 * relay))
    return float(p + q - 2 * p * q)


def _rate(settings: MccdmaSettings, snr_db: float, gain: float) -> float:
    snr = end_to_end_snr(settings, snr_db, gain, gain)
    return settings.pairs / settings.subcarriers * math.log2(1 + snr)


def _inverse_eta_transform(value: float) -> float:
    """Solve G(x) = E 1 / (1 + x |H|^2) = exp(1/x) E1(1/x) / x; (40) has the wrong sign."""
    from scipy.optimize import brentq  # slow to import
    from scipy.special import exp1

    return float(1 / brentq(lambda z: z * math.exp(z) * exp1(z) - value, 1e-9, 500, xtol=1e-14))
