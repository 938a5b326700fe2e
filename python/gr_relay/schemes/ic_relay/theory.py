"""Rates, gains, diversity and exact error rates of ``ic-relay``. P is the linear ``snr_db``."""

import numpy as np

from gr_relay.phy.antennas.space_time import OrthogonalCode, QuasiOrthogonalModem
from gr_relay.schemes.api.error_rates import (
    Reals,
    Snr,
    bit_error_rate,
    confusion,
    symbol_error_rate,
)
from gr_relay.schemes.api.simulation import BER, SER, Metric
from gr_relay.schemes.ic_relay.settings import IcRelaySettings


def symbol_rate(settings: IcRelaySettings) -> float:
    """Return each source's symbols per time slot, with Ro the rate of the relay's code."""
    code = OrthogonalCode(settings.relay_antennas)
    ro = code.symbols / code.slots
    if settings.variant in ("dstc-icrec", "dstc-joint-ml"):
        return 1 / 2
    if settings.variant in ("tdma-dstc", "tdma-dstc-cir"):
        return ro / (settings.users * (1 + ro))
    return ro / (settings.users + ro)


def diversity(settings: IcRelaySettings) -> int:
    """Return the paper's Theorem 1 for ic-tdma: min{Ja (Ra - J + 1), Ra M}."""
    second_hop = settings.relay_antennas * settings.destination_antennas
    return min(settings.source_antennas * settings.antennas_left, second_hop)


def fixed_gain(settings: IcRelaySettings, power: float) -> float:
    r"""Return the gain g of ``relay_gain`` average or printed, on estimates of unit signal energy.

    .. math:: g^2 = 1 / (S + J_a / (N P (2 R_a - 2 J + 1)))

    S is 1, the signal's true energy. The paper prints Ja / 2N, which is 1 only for Ja = 2 or 4.
    """
    share = settings.source_antennas / settings.systems
    signal = share / 2 if settings.relay_gain == "printed" else 1
    return float((signal + share / (power * (2 * settings.antennas_left - 1))) ** -0.5)


def error_rates(settings: IcRelaySettings, snr_db: float) -> dict[Metric, float]:
    """Return the exact ``ber`` and ``ser``, by integration over the fades, or nothing.

    They are known for ic-tdma and ic-tdma-df with 1 or 2 source antennas, or with 4 and BPSK, and
    for tdma-dstc with two source antennas, one at the destination and a fixed gain.
    """
    confused = _confusion(settings, 10 ** (snr_db / 10))
    if confused is None:
        return {}
    return {BER: bit_error_rate(confused), SER: symbol_error_rate(confused)}


def _confusion(settings: IcRelaySettings, power: float) -> Reals | None:
    antennas = settings.source_antennas
    modem = QuasiOrthogonalModem(antennas, settings.modulation)
    if settings.variant == "tdma-dstc":
        known = (antennas, settings.destination_antennas) == (2, 1)
        if not known or settings.relay_gain == "block":
            return None
        return confusion(modem, _distributed_snr(power))
    if not settings.cancels_at_relay or (antennas > 2 and (antennas, modem.points.size) != (4, 2)):
        return None
    # Cancelling leaves Ja (Ra - J + 1) independent fades, which the systems share evenly.
    branches = antennas * settings.antennas_left
    second = _second_hop(settings, power)
    if settings.relay_decides:
        return confusion(modem, Snr.rayleigh(power / antennas, branches)) @ confusion(modem, second)
    first = Snr.rayleigh(power * settings.systems / antennas, branches // settings.systems)
    if settings.systems == 1:
        return confusion(modem, first.combined(second, lambda x, y: _both(settings, power, x, y)))
    snrs = _both(settings, power, first.values[:, None], second.values)
    wrong = _two_system_bpsk(snrs, first.weights, second.weights)
    return np.array([[1 - wrong, wrong], [wrong, 1 - wrong]])


def _second_hop(settings: IcRelaySettings, power: float) -> Snr:
    code = OrthogonalCode(settings.relay_antennas)
    mean = power * code.slots / (code.antennas * code.symbols)
    return Snr.rayleigh(mean, code.antennas * settings.destination_antennas)


def _both(settings: IcRelaySettings, power: float, first: Reals, second: Reals) -> Reals:
    """Return the SNR over both hops, 1 / (1 / first + 1 / (g^2 second))."""
    if settings.relay_gain == "block":
        return first * second / (first + second + 1)
    return 1 / (1 / first + 1 / (fixed_gain(settings, power) ** 2 * second))


def _two_system_bpsk(snrs: Reals, first: Reals, second: Reals) -> float:
    r"""Average Q(sqrt(x1 + x2)) over SNRs ``[first hop, second hop]`` with these weights.

    Turned by pi/2, s3 is orthogonal to s1, so each has half of both systems' SNRs x. They share
    the second hop and are otherwise independent, so Craig's form of Q factors:

    .. math:: \frac{1}{\pi} \int_0^{\pi/2} E_2[ E_1[e^{-x / (2 \sin^2 t)}]^2 ] dt
    """
    nodes, weights = np.polynomial.legendre.leggauss(32)
    exponents = 0.5 / np.sin((nodes + 1) * np.pi / 4) ** 2
    integrand = [(first @ np.exp(-exponent * snrs)) ** 2 @ second for exponent in exponents]
    return float(weights @ integrand / 4)


def _distributed_snr(power: float) -> Snr:
    """Return (P / 2) x y / (y + 1), where x is two fades, and y two more times beta^2."""
    second = Snr.rayleigh(power / (2 * (power + 1)), 2)
    return Snr.rayleigh(power / 2, 2).combined(second, lambda x, y: x * y / (y + 1))
