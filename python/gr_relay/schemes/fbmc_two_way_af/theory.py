"""The closed-form bit error rate of ``fbmc-two-way-af``: uncoded, on flat and known channels."""

import numpy as np

from gr_relay.schemes.api.error_rates import Snr, q_function
from gr_relay.schemes.api.simulation import BER, Metric
from gr_relay.schemes.fbmc_two_way_af.settings import TwoWayAfSettings


def closed_forms(settings: TwoWayAfSettings, snr_db: float) -> dict[Metric, float]:
    """Return the mean of Q(sqrt(SNR)). It leaves out the pulse's own interference."""
    if settings.channel == "multi-tap" or settings.coding != "none" or settings.csi != "perfect":
        return {}
    snr = end_to_end_snr(settings, 10 ** (snr_db / 10))
    return {BER: snr.mean(lambda value: q_function(np.sqrt(value)))}


def end_to_end_snr(settings: TwoWayAfSettings, snr: float) -> Snr:
    r"""Return the partner's SNR once the echo is gone, for the linear ``snr`` g of a hop.

    .. math:: g b c / (c + 1 / G^2)

    b and c are the power gains from the partner to the relay and from there to the terminal.
    """
    fades = settings.channel != "awgn"
    gain = Snr.rayleigh if fades else Snr.fixed
    if settings.relay == "none":
        return gain(snr)
    relay_noise = 1 / (snr * settings.occupancy)
    if settings.relay_gain == "variable" and fades:
        # The sum s of both uplinks' gains is independent of the partner's share in it. That share
        # is uniform, and so is exp(-t) for an exponential t.
        whole = Snr.rayleigh(1, branches=2).combined(
            gain(1), lambda s, c: snr * s * c / (c + s + relay_noise)
        )
        return whole.combined(gain(1), lambda value, t: value * np.exp(-t))
    loss = 1 if settings.relay_gain == "unit" else 2 + relay_noise
    return gain(snr).combined(gain(1), lambda first, c: first * c / (c + loss))
