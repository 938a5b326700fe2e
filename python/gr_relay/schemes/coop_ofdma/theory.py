"""The error rate of users whose every symbol crosses one subcarrier of one link."""

from __future__ import annotations

import numpy as np

from gr_relay.phy.relaying.cooperation import STRONG, WEAK
from gr_relay.schemes.api.error_rates import q_function
from gr_relay.schemes.coop_ofdma.settings import DEEP_FADE, CoopOfdmaSettings


def bit_error_rate(settings: CoopOfdmaSettings, snr_db: float) -> float | None:
    r"""Return the mean ``ber`` of the reported users, or None if it has no closed form.

    It has one for a user that nobody forwards, unless precoding mixes unequal subcarriers. With g
    the linear Eb/N0, and a share q of the user's symbols in deep fades:

    .. math:: (1 - q) f(g) + q f(g / 1000), \quad
              f(g) = Q(\sqrt{2 g}) \text{ or } (1 - \sqrt{g / (1 + g)}) / 2
    """
    unaided = {"none": (STRONG, WEAK), "half": (STRONG,), "full": ()}[settings.variant]
    power = settings.cycle.symbol_power(settings.weights, settings.inter_noise)
    bits = 2 if settings.modulation == "qpsk" else 1
    flat = settings.channel == "awgn" or settings.taps == 1
    rates = []
    for user in settings.reported_users:
        fades = (settings.fades_strong, settings.fades_weak)[user]
        if user not in unaided or (settings.precoding != "none" and (fades or not flat)):
            return None
        mean = power / bits * 10 ** ((snr_db - settings.weak_loss_db * (user == WEAK)) / 10)
        g = mean * np.array([1, DEEP_FADE])
        fading = settings.channel == "rayleigh"
        f = (1 - np.sqrt(g / (1 + g))) / 2 if fading else q_function(np.sqrt(2 * g))
        share = fades / settings.width * (1 if settings.exchange else 2)
        rates.append(f @ [1 - share, share])
    return float(np.mean(rates))
