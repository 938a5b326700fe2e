"""Exact bit error rates of ``mimo-multihop``, where a stream's SNR has a known distribution."""

from collections.abc import Mapping

import numpy as np

from gr_relay.phy.coding.constellation import Constellation
from gr_relay.schemes.api.error_rates import Snr, bit_error_rate, confusion
from gr_relay.schemes.api.simulation import BER, Metric
from gr_relay.schemes.mimo_multihop.settings import MimoSettings


def closed_forms(settings: MimoSettings, snr_db: float) -> Mapping[Metric, float]:
    r"""Return the BER of channel inversion, in OFDM or on a flat channel; else nothing.

    With T transmit antennas and d streams, a stream's SNR on a hop is the sum of T - d + 1
    Rayleigh fades, each with 1/d of the hop's SNR. Decisions chain as a product of confusion
    matrices, and af relays that give each stream the same power as

    .. math:: \gamma = \gamma_1 \gamma_2 / (\gamma_1 + \gamma_2 + 1).
    """
    free_of_interference = settings.waveform == "ofdm" or settings.channel == "rayleigh"
    if (settings.variant, settings.decoder) != ("inversion", "paper") or not free_of_interference:
        return {}
    qam = Constellation(settings.modulation)
    mean = 10 ** (snr_db / 10) * settings.hop_gain / settings.streams
    hop = Snr.rayleigh(mean, settings.tx_antennas - settings.streams + 1)
    if settings.relay == "df" or settings.hops == 1:
        return {BER: bit_error_rate(np.linalg.matrix_power(confusion(qam, hop), settings.hops))}
    if settings.relay_gain == "common" and settings.streams > 1:
        return {}
    chain = hop
    for _ in range(settings.hops - 1):
        chain = chain.combined(hop, lambda first, second: first * second / (first + second + 1))
    return {BER: bit_error_rate(confusion(qam, chain))}
