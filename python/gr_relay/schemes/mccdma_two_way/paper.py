"""The figures and claims of Liu and Yang, at their size: 32 subcarriers and 8 taps.

The paper names no SNR for its figures 4, 6 and 7. They are drawn at 20 dB.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from gr_relay.schemes.api.error_rates import Snr
from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER, RATE

_SNR_DB = 20
_SNRS_DB = range(0, 31, 5)
_DRAWS = 200
_FEWER_DRAWS = 60
"""Enough where 60 users make each draw a large sample."""
_VARIANTS = ("esa", "sa", "nsa")


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    yield from _codes(lab)
    yield from _load(lab)
    yield from _orthogonality(lab)
    yield from _spreading(lab)
    yield from _power(lab)
    curves = [
        lab.curve(f"{angle}°", f"phase_error_deg={angle}", BER, range(0, 21, 5), trials=_DRAWS)
        for angle in (0, 10, 20, 30)
    ]
    yield Figure("phase-error", "A pair out of phase (not in the paper)", BER.label, curves)


def _rate(lab: Lab, settings: str) -> float:
    return lab.value(settings, RATE, _SNR_DB, trials=_DRAWS)


def _over_snr(lab: Lab, label: str, settings: str) -> Curve:
    return lab.curve(label, settings, RATE, _SNRS_DB, trials=_DRAWS)


def _over_pairs(lab: Lab, label: str, settings: str, pairs: Iterable[int]) -> Curve:
    return lab.curve(label, settings, RATE, _SNR_DB, sweep=("pairs", pairs), trials=_DRAWS)


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.2f}" for value in values)


def _falling(statement: str, paper: str, rates: list[float]) -> Claim:
    return Claim(statement, paper, _listed(rates), bool((np.diff(rates) < 0).all()))


def _codes(lab: Lab) -> Iterator[Figure | Claim]:
    curves = [_over_snr(lab, code, f"code={code}") for code in ("orthogonal", "one-tap", "iid")]
    yield Figure("codes", "ESA, 16 pairs, and the large-system limit (Fig. 5)", RATE.label, curves)
    rates = [curve.at(_SNR_DB) for curve in curves]
    yield _falling("Orthogonal, one-tap and iid codes, 16 pairs", "in that order", rates)
    limits = [curve.theory.at(_SNR_DB) for curve in curves if curve.theory]
    excess = np.divide(limits, rates) - 1
    ours = ", ".join(f"{share:+.0%}" for share in excess)
    yield Claim("Their large-system limits are close", "within 10%", ours, max(abs(excess)) < 0.1)


def _load(lab: Lab) -> Iterator[Figure | Claim]:
    pairs = (1, 4, 8, 10, 11, 12, 13, 14, 16, 20, 24, 26, 28, 29, 30, 31, 32)
    esa, sa, nsa = (_over_pairs(lab, name.upper(), f"variant={name}", pairs) for name in _VARIANTS)
    yield Figure("load", "The load, at 20 dB (Fig. 6)", RATE.label, [esa, sa, nsa], "Pairs")
    yield _falling("ESA, SA and NSA, 16 pairs", "in that order", [c.at(16) for c in (esa, sa, nsa)])
    yield _falling("ESA, NSA and SA, 8 pairs", "in that order", [c.at(8) for c in (esa, nsa, sa)])
    crossing = sa.crosses(nsa)
    yield Claim("SA overtakes NSA", "at 12 to 14 pairs", f"{crossing:.1f}", 12 <= crossing <= 14)
    for curve, peak in ((nsa, 1.4), (esa, 3.2)):
        ours = f"{curve.y.max():.2f} with {curve.x[curve.y.argmax()]:.0f} pairs"
        holds = abs(curve.y.max() - peak) <= 0.05
        yield Claim(f"The peak of {curve.label}", f"{peak} ± 0.05", ours, holds)
    ratio = esa.y.max() / nsa.y.max()
    yield Claim("ESA's peak over NSA's", "more than 2", f"{ratio:.1f}", ratio > 2)


def _orthogonality(lab: Lab) -> Iterator[Figure | Claim]:
    curves = [
        replace(
            _over_snr(lab, f"{name.upper()}, {code}", f"pairs=8 variant={name} code={code}"),
            theory=None,
        )
        for name in _VARIANTS
        for code in ("orthogonal", "iid")
    ]
    yield Figure("variants", "8 pairs (Figs. 2 and 3)", RATE.label, curves)
    esa, sa = (1 - curves[i + 1].at(_SNR_DB) / curves[i].at(_SNR_DB) for i in (0, 2))
    yield Claim(
        "iid codes ruin SA but not ESA, 8 pairs",
        "SA loses over a third, ESA under a tenth",
        f"{sa:.0%} and {esa:.0%}",
        sa > 1 / 3 and esa < 0.1,
    )


def _spreading(lab: Lab) -> Iterator[Figure | Claim]:
    pairs = np.array([32, 16, 8, 4, 2])
    curves = [
        _over_pairs(lab, name, f"code=one-tap spreading={name}", pairs.tolist())
        for name in ("interleaved", "adjacent", "first")
    ]
    factors = 32.0 / np.sort(pairs)[::-1]
    per_user = [
        Curve(c.label, factors, np.array([c.at(32 / n) * n for n in factors])) for c in curves
    ]
    paths = Snr.rayleigh(1 / 8, 8)
    weaker = paths.combined(paths, np.minimum)
    bound = float(weaker.weights @ np.log2(1 + 10 ** (_SNR_DB / 10) / 2 * weaker.values))
    per_user += [Curve("matched filter bound", factors, np.full(5, bound), style="theory")]
    title = "One-tap codes, at 20 dB (Fig. 4)"
    yield Figure("spreading", title, "Bits per symbol of a user", per_user, "Spreading factor")
    rates = [curve.at(8) for curve in curves]
    yield _falling("Interleaved, adjacent and first subcarriers, 8 pairs", "in that order", rates)
    share = per_user[0].at(8) / bound
    statement = "Interleaving meets the matched filter bound, 4 pairs"
    yield Claim(statement, "within 1%", f"{share:.1%} of it", abs(share - 1) < 0.01)
    dft, plain = (_rate(lab, f"code=one-tap pairs=32 inner_code={u}") for u in ("dft", "identity"))
    ours = f"DFT {dft:.2f}, identity {plain:.2f}"
    holds = abs(plain / dft - 1) < 0.05
    yield Claim("The inner code does not matter, 32 pairs", "within 5%", ours, holds)


def _power(lab: Lab) -> Iterator[Figure | Claim]:
    sweep = ("user_share", (0.1, 0.25, 0.4, 0.5, 0.55, 0.6, 0.667, 0.75, 0.9))
    df, af = (
        lab.curve(name, f"pairs=30 relay={name}", RATE, _SNR_DB, sweep=sweep, trials=_FEWER_DRAWS)
        for name in ("df", "af")
    )
    yield Figure("power", "ESA, 30 pairs, at 20 dB (Fig. 7)", RATE.label, [df, af], "user_share")
    for curve, share in ((df, 0.667), (af, 0.5)):
        loss = 1 - curve.at(share) / curve.y.max()
        ours = f"{curve.x[curve.y.argmax()]:g}; {share:g} loses {loss:.1%}"
        paper = f"{share:g}, to within 1% of the rate"
        yield Claim(f"The best user_share for {curve.label}", paper, ours, loss < 0.01)
    yield _falling("df and af at their best", "in that order", [df.y.max(), af.y.max()])
