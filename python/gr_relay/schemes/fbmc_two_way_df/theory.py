"""The rate in closed form, for channels without delay spread."""

import numpy as np

from gr_relay.phy.waveforms.multitap import Reals
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings


def bound_weights(settings: TwoWayDfSettings) -> tuple[Reals, Reals]:
    """Return what turns the mean of log2(1 + SINR) into a bound on R12 + R21, for both phases.

    Multiple access has the bounds of terminal 1, of 2, and of both. The broadcast has those at
    terminal 1, which receives R21, and at 2.
    """
    ratio, share = settings.rate_ratio, settings.ma_fraction
    per_r12, per_r21 = 1 + ratio, 1 + 1 / ratio
    return (
        settings.efficiency * share * np.array([per_r12, per_r21, 1]),
        settings.efficiency * (1 - share) * np.array([per_r21, per_r12]),
    )


def flat_rate(settings: TwoWayDfSettings, snr: float) -> float | None:
    r"""Return the mean of R12 + R21 in bit/s/Hz at a linear SNR, or None without a closed form.

    Equal power is best on a flat channel. FBMC's own interference, 65 dB down, is left out.
    Without fading each bound is a weight times log2(1 + snr), or log2(1 + 2 snr) for the sum.
    The broadcast at equal rates is held by the weaker of two Rayleigh fades:

    .. math:: E[\log_2(1 + \gamma_{min})] = e^{2 / snr} E_1(2 / snr) / \ln 2
    """
    if settings.power == "sic" or (settings.timing_offset and settings.waveform == "fbmc"):
        return None
    access, broadcast = bound_weights(settings)
    if settings.channel == "awgn":
        bounds = {
            "ma": min(access * np.log2(1 + snr * np.array([1, 1, 2]))),
            "bc": min(broadcast) * np.log2(1 + snr),
        }
        return float(bounds.get(settings.phase, min(bounds.values())))
    if (settings.channel, settings.phase, settings.rate_ratio) == ("rayleigh", "bc", 1):
        from scipy.special import hyperu  # slow to import

        return float(broadcast[0] * hyperu(1, 1, 2 / snr) / np.log(2))  # U(1, 1, x) = e^x E_1(x)
    return None
