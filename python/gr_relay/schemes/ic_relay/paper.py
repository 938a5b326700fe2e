"""Figures 4 to 6 of the paper, and its claims. A gap holds within a fifth of the paper's."""

from __future__ import annotations

import math
from collections.abc import Iterator

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER
from gr_relay.schemes.ic_relay import theory
from gr_relay.schemes.ic_relay.settings import IcRelaySettings

_SIZES = ("users", "source_antennas", "relay_antennas", "destination_antennas")
_NETWORKS = {
    # Each with the paper's diversity, and the highest SNR at which errors can still be counted.
    (2, 1, 2, 1): (1, 30),
    (2, 2, 2, 1): (2, 24),
    (2, 4, 2, 1): (2, 21),
    (2, 2, 4, 1): (4, 15),
}
_AT_RATE_ONE = {
    1: ("ic-tdma", "8psk"),
    2: ("dstc-icrec", "qpsk"),
    3: ("tdma-dstc", "16psk"),
    4: ("tdma-dstc-cir", "16psk"),
    5: ("dstc-joint-ml", "qpsk"),
    6: ("ic-tdma-df", "8psk"),
    7: ("joint-df-tdma", "8psk"),
}
_FIGURE_5, _FIGURE_6 = (2, 1, 2, 2), (2, 2, 2, 1)
_GAPS = (
    # The network, the better scheme, the worse, the bit error rate, and the paper's dB.
    (_FIGURE_6, 1, 3, 1e-3, 10),
    (_FIGURE_6, 1, 4, 1e-3, 5),
    (_FIGURE_6, 1, 5, 1e-3, 6),
    (_FIGURE_6, 7, 1, 1e-3, 2),
    (_FIGURE_6, 6, 1, 0.05, 1.3),
    (_FIGURE_5, 1, 2, 1e-2, 10),
    (_FIGURE_5, 7, 1, 1e-3, 10),
    (_FIGURE_5, 6, 1, 0.05, 0.5),
)
_TRIALS = 300_000
_TOLERANCE = 0.2

Network = tuple[int, int, int, int]


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    curves = [
        lab.curve(str(network), _keys(network), BER, range(0, top + 1, 3), trials=_TRIALS)
        for network, (_, top) in _NETWORKS.items()
    ]
    yield Figure("networks", "ic-tdma, BPSK, in networks (J, Ja, Ra, M)", BER.label, curves)
    compared = {network: _compare(lab, network) for network in (_FIGURE_5, _FIGURE_6)}
    for network, schemes in compared.items():
        name = "compared-" + "".join(map(str, network))
        yield Figure(
            name, f"{network} at 1 bit per source and slot", BER.label, [*schemes.values()]
        )
    yield from (_slope(network, paper) for network, (paper, _) in _NETWORKS.items())
    yield _interference_free()
    for network, better, worse, ber, paper in _GAPS:
        gap = compared[network][better].gain_over(compared[network][worse], ber)
        statement = f"{network}: scheme {better} gains on scheme {worse} at a BER of {ber:g}"
        holds = abs(gap - paper) <= _TOLERANCE * paper
        yield Claim(statement, f"{paper:g} dB ± {_TOLERANCE:.0%}", f"{gap:.1f} dB", holds)
    yield from _crossings(compared[_FIGURE_5])


def _keys(network: Network) -> str:
    return " ".join(f"{key}={size}" for key, size in zip(_SIZES, network, strict=True))


def _compare(lab: Lab, network: Network) -> dict[int, Curve]:
    curves = {}
    for number, (variant, modulation) in _AT_RATE_ONE.items():
        if number != 2 or network[-1] >= network[0]:
            top = 40 if network == _FIGURE_5 and number in (1, 2, 6) else 36 - 4 * (number == 7)
            settings = f"{_keys(network)} variant={variant} modulation={modulation}"
            label = f"{number}: {variant}"
            curves[number] = lab.curve(label, settings, BER, range(4, top + 1, 4), trials=_TRIALS)
    return curves


def _exact_slope(network: Network) -> float:
    settings = IcRelaySettings.parse(dict(zip(_SIZES, network, strict=True)))
    at_30, at_40 = (theory.error_rates(settings, snr_db)[BER] for snr_db in (30, 40))
    return math.log10(at_30 / at_40)


def _slope(network: Network, paper: int) -> Claim:
    slope = _exact_slope(network)
    statement = f"{network}: diversity, as the exact BER's slope from 30 to 40 dB"
    return Claim(statement, str(paper), f"{slope:.2f}", round(slope) == paper)


def _interference_free() -> Claim:
    slope = _exact_slope((2, 2, 4, 2))
    statement = "(2, 2, 4, 2) has the diversity of a network without interference"
    return Claim(statement, "8", f"{slope:.2f}", round(slope) == 8)


def _crossings(schemes: dict[int, Curve]) -> Iterator[Claim]:
    ours = schemes[1]
    for other, paper in ((3, 27), (4, None), (5, 20)):
        ahead = ours.y[0] < schemes[other].y[0]
        until = ours.crosses(schemes[other])
        if math.isnan(until):
            found, holds = ("always", False) if ahead else ("never", paper is None)
        else:
            found = f"{'below' if ahead else 'above'} {until:.0f} dB"
            holds = paper is not None and ahead and abs(until - paper) <= 2
        stated = "never" if paper is None else f"below {paper} ± 2 dB"
        yield Claim(f"{_FIGURE_5}: scheme 1 beats scheme {other}", stated, found, bool(holds))
