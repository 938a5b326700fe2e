"""The figures and claims of section 3.5 of EMPhAtiC D7.1, and the hybrid beside them.

Errors come from rare fades, so the curves need many draws and few subcarriers. Each subcarrier of
Ped-A fades as a flat channel does, so they use OFDM on that; one claim checks the paper's FBMC in
Ped-A against it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER, PER

_RELAYS = {"AF": "relay=af", "DF": "relay=df", "CoF": "relay=cof"}
_FLAT = "waveform=ofdm channel=rayleigh active_subcarriers=2"
_SNRS_DB = {1: range(5, 36, 5), 2: range(0, 26, 5)}
_DRAWS, _MANY_DRAWS = 100_000, 500_000
_NOISELESS, _MMSE, _TWO_TX = "relay_noise=off", "equalizer=mmse", "relay=df relay_tx_antennas=2"


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    for antennas, title in ((1, "One destination antenna"), (2, "Two destination antennas")):
        curves = _three(lab, antennas, "", ", ZF") + _three(lab, antennas, _MMSE, ", MMSE")
        curves.append(_ber(lab, "CoF, noiseless relay", antennas, _NOISELESS))
        yield Figure(f"ber-{antennas}-antennas", title, BER.label, curves)
    curves = [
        _ber(lab, f"{tx} at the relay, {rx} at the destination", rx, settings)
        for rx in (1, 2)
        for tx, settings in ((1, "relay=df"), (2, _TWO_TX))
    ]
    yield Figure("ber-df-antennas", "Antennas that a DF relay sends on", BER.label, curves)
    curves = [_ber(lab, "no relay", 2, "relay=none"), _ber(lab, "nearest sum", 2, "")]
    curves.append(_ber(lab, "integer", 2, "variant=integer"))
    yield Figure("ber-variants", "CoF's variants, two destination antennas", BER.label, curves)
    yield from _one_antenna_claims(lab)
    yield from _two_antenna_claims(lab)
    yield _waveform_claim(lab)
    yield from _hybrid(lab, 1, range(15, 31, 5))
    yield from _hybrid(lab, 2, range(10, 23, 4))


def _ber(lab: Lab, label: str, antennas: int, settings: str) -> Curve:
    settings = f"{_FLAT} destination_antennas={antennas} {settings}"
    return lab.curve(label, settings, BER, _SNRS_DB[antennas], trials=_DRAWS)


def _three(lab: Lab, antennas: int, settings: str = "", suffix: str = "") -> list[Curve]:
    return [
        _ber(lab, name + suffix, antennas, f"{relay} {settings}") for name, relay in _RELAYS.items()
    ]


def _mmse_gains(lab: Lab, antennas: int) -> list[float]:
    def curve(settings: str) -> Curve:
        if antennas == 1:  # few draws make the errors at this depth
            return lab.curve("", f"{_FLAT} {settings}", BER, (30, 36), trials=_MANY_DRAWS)
        return _ber(lab, "", antennas, settings)

    return [curve(f"{relay} {_MMSE}").gain_over(curve(relay), 1e-3) for relay in _RELAYS.values()]


def _listed(values: Iterable[float], digits: int = 1) -> str:
    return ", ".join(f"{value:z.{digits}f}" for value in values)


def _slope_claim(statement: str, slopes: Sequence[float], orders: Sequence[int]) -> Claim:
    holds = all(abs(slope - order) < 0.5 for slope, order in zip(slopes, orders, strict=True))
    return Claim(statement, f"slopes that round to {_listed(orders, 0)}", _listed(slopes), holds)


def _steep_slope(lab: Lab, settings: str, snrs_db: tuple[int, int]) -> float:
    settings = f"{_FLAT} destination_antennas=2 {settings}"
    return lab.curve("", settings, BER, snrs_db, trials=_MANY_DRAWS).diversity(*snrs_db)


def _one_antenna_claims(lab: Lab) -> Iterator[Claim]:
    curves, gains = _three(lab, 1), _mmse_gains(lab, 1)
    yield Claim(
        "One antenna: MMSE gains almost 2 dB (AF, DF, CoF)",
        "read as 1.5 to 2.75 dB",
        f"{_listed(gains)} dB at 1e-3",
        all(1.5 <= gain <= 2.75 for gain in gains),
    )
    slopes = [curve.diversity(25, 35) for curve in curves]
    yield _slope_claim("One antenna: diversity 1 for all three (25 to 35 dB)", slopes, (1, 1, 1))
    needs = [curve.reaches(1e-2) for curve in curves]
    yield Claim(
        "One antenna: the three are close, and CoF is best",
        "read as within 1.5 dB",
        f"1e-2 needs {_listed(needs)} dB",
        max(needs) - min(needs) <= 1.5 and min(needs) == needs[-1],
    )
    excess = curves[-1].at(25) / _ber(lab, "", 1, _NOISELESS).at(25) - 1
    yield Claim(
        "CoF reaches its noiseless-relay curve at high SNR",
        "read as within 5%",
        f"{excess:.1%} above it at 25 dB",
        abs(excess) <= 0.05,
    )
    gain = _ber(lab, "", 1, _TWO_TX).gain_over(curves[1], 1e-2)
    statement = "One antenna: a second sending antenna helps DF"
    yield Claim(statement, "read as 1 dB or more", f"{gain:.1f} dB at 1e-2", gain >= 1)


def _two_antenna_claims(lab: Lab) -> Iterator[Claim]:
    slopes = [_steep_slope(lab, relay, (15, 25)) for relay in _RELAYS.values()]
    yield _slope_claim("Two antennas: diversity of AF, DF, CoF (15 to 25 dB)", slopes, (2, 1, 2))
    gains = _mmse_gains(lab, 2)
    yield Claim(
        "Two antennas: MMSE helps AF and not CoF",
        "read as above and below 0.5 dB",
        f"{_listed(gains)} dB at 1e-3 (AF, DF, CoF)",
        gains[0] > 0.5 > gains[2],
    )
    gain = _ber(lab, "", 2, _TWO_TX).gain_over(_ber(lab, "", 2, "relay=df"), 1e-3)
    statement = "Two antennas: a second sending antenna helps DF"
    yield Claim(statement, "read as 1 dB or more", f"{gain:z.1f} dB at 1e-3", gain >= 1)
    slopes = [_steep_slope(lab, f"{df} {_NOISELESS}", (10, 18)) for df in ("relay=df", _TWO_TX)]
    statement = "Two antennas: diversity of noiseless DF that sends on one, two (10 to 18 dB)"
    yield _slope_claim(statement, slopes, (2, 3))


def _waveform_claim(lab: Lab) -> Claim:
    full = [lab.value(relay, BER, 15, trials=10_000) for relay in _RELAYS.values()]
    ratios = [ber / flat.at(15) for ber, flat in zip(full, _three(lab, 1), strict=True)]
    return Claim(
        "FBMC in Ped-A gives these flat-channel curves",
        "not in the paper; within 10%",
        f"{_listed(ratios, 2)} times their error rate at 15 dB",
        all(abs(ratio - 1) <= 0.1 for ratio in ratios),
    )


def _hybrid(lab: Lab, antennas: int, snrs_db: range) -> Iterator[Figure | Claim]:
    common = f"{_FLAT} active_subcarriers=16 destination_antennas={antennas}"
    *fixed, hybrid = (
        lab.curve(name, f"{common} {relay}", PER, snrs_db, trials=60_000)
        for name, relay in (_RELAYS | {"hybrid": "relay=hybrid"}).items()
    )
    where = "one destination antenna" if antennas == 1 else "two destination antennas"
    title = f"Frames of 256 bits, {where}"
    yield Figure(f"hybrid-{antennas}-antennas", title, PER.label, [*fixed, hybrid])
    gains = [min(hybrid.gain_over(other, loss) for loss in (0.2, 0.1, 0.05)) for other in fixed]
    yield Claim(
        f"The hybrid loses to none of AF, DF, CoF with {where}",
        "future work; read as by at most 0.3 dB",
        f"least gain {_listed(gains, 2)} dB, at packet losses of 20, 10 and 5%",
        all(gain >= -0.3 for gain in gains),
    )
