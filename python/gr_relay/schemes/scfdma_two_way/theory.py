"""Closed forms of ``scfdma-two-way``. All need a prefix that covers the channel."""

import numpy as np

from gr_relay.schemes.api.error_rates import Snr, q_function
from gr_relay.schemes.api.simulation import BER, MSE, Metric
from gr_relay.schemes.scfdma_two_way import processing
from gr_relay.schemes.scfdma_two_way.settings import SAMPLE_RATE, ScfdmaSettings

NOISE = Metric("noise", "Mean estimate of the noise power", "mean", 0.01, logarithmic=True)


def closed_forms(settings: ScfdmaSettings, snr_db: float) -> dict[Metric, float]:
    """Return the metrics that have one under these settings."""
    if not settings.prefix_covers_channel:
        return {}
    noise = 10 ** (-snr_db / 10)
    if settings.csi == "perfect":
        rate = bit_error_rate(settings, noise)
        return {} if rate is None else {BER: rate}
    forms = {MSE: estimation_error(settings, noise)}
    if settings.csi != "ml-noise" and settings.noise_estimate == "corrected":
        forms[NOISE] = noise
    return forms


def estimation_error(settings: ScfdmaSettings, noise: float) -> float:
    """Return the uplink's ``mse``: what the model misses of the channel, plus the noise let in.

    One user with ls has no model error, and so N0 / 2 from two pilots.
    """
    amplitudes = np.diag(np.sqrt(settings.profile.tap_powers(SAMPLE_RATE)))
    paths = processing.waveform(settings).response(amplitudes)
    averaged = len(processing.PILOT_ROWS) if settings.pilots == "average" else 1
    estimator = processing.estimator_for(settings, settings.users)
    errors = estimator.mean_squared_error(paths, settings.powers, noise / averaged)
    return float(np.mean(errors / settings.powers))


def bit_error_rate(settings: ScfdmaSettings, noise: float) -> float | None:
    """Return the mean of Q(sqrt(SNR)) with known flat channels, or None if there is no formula.

    In awgn the users are orthogonal, and A antennas give A times the SNR. Zero forcing in Rayleigh
    fading leaves each of K users A - K + 1 branches. A partner's bit is wrong if an odd number of
    three decisions are, which in awgn are independent.
    """
    antennas, snrs = settings.relay_antennas, settings.powers / noise
    if settings.channel == "awgn":
        rates = q_function(np.sqrt(antennas * snrs))
        if settings.link == "end-to-end":
            right = np.prod(1 - 2 * rates[:2]) * (1 - 2 * q_function(noise**-0.5))
            return float(1 - right) / 2
        return float(rates.mean())
    zero_forcing = settings.equalizer == "zf" or settings.users == 1
    if settings.channel == "rayleigh" and zero_forcing and settings.link == "uplink":
        fades = [Snr.rayleigh(snr, antennas - settings.users + 1) for snr in snrs]
        return float(np.mean([fade.mean(lambda g: q_function(np.sqrt(g))) for fade in fades]))
    return None
