"""The figures and claims of section 3.2 of EMPhAtiC D7.1."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import RATE
from gr_relay.schemes.fbmc_two_way_df.simulation.model import RateModel

_DRAWS = 200
"""All curves share them, so that their differences are steady."""
_SNRS_DB = range(0, 41, 5)
_SUM_RATE = "R12 + R21 (bit/s/Hz)"


def reproduce(lab: Lab, model: RateModel) -> Iterator[Figure | Claim]:
    yield from _filter_lengths(lab)
    yield from _hops(model)
    yield from _fft_sizes(lab)
    yield _rate_region(lab)
    yield from _allocation(lab, model)
    yield _short_prefix(lab)


def _rate(lab: Lab, label: str, settings: str) -> Curve:
    return lab.curve(label, settings, RATE, _SNRS_DB, trials=_DRAWS)


def _taps(count: int) -> str:
    return f"{count} tap" + "s" * (count > 1)


def _filter_lengths(lab: Lab) -> Iterator[Figure | Claim]:
    """Figure 3-27."""
    fbmc = {n: _rate(lab, f"FBMC, {_taps(n)}", f"taps={n}") for n in (1, 3, 5, 7)}
    ofdm = _rate(lab, "OFDM, ideal prefix", "waveform=ofdm")
    yield Figure("rate-by-taps", "Filter lengths against OFDM", _SUM_RATE, [*fbmc.values(), ofdm])
    for count, paper_db in ((1, 15), (3, 25), (5, 35)):
        ours = fbmc[count].crosses(ofdm)
        statement = f"FBMC with {_taps(count)} beats OFDM up to"
        yield Claim(statement, f"{paper_db} ± 2 dB", f"{ours:.1f} dB", abs(ours - paper_db) <= 2)
    alike = [fbmc[count].at(15) for count in (3, 5, 7)]
    yield Claim(
        "3, 5 and 7 taps are alike at 15 dB",
        "within 2%",
        "{:.2f}, {:.2f} and {:.2f} bit/s/Hz".format(*alike),
        max(alike) <= 1.02 * min(alike),
    )


def _hop(model: RateModel, uplink: bool) -> Curve:
    """Return the mean of log2(1 + SINR) on one link at equal power."""
    rng = np.random.default_rng(0)
    draws = [model.draw(rng)[0] for _ in range(_DRAWS // 4)]
    rates = []
    for snr_db in _SNRS_DB:
        links = (model.links(paths, 10 ** (snr_db / 10), uplink) for paths in draws)
        rates.append(np.mean([np.log2(1 + gain / (1 + rest.sum(-1))) for gain, rest in links]))
    label = f"{'pre-' * uplink}equaliser, {_taps(model.settings.taps)}"
    return Curve(label, np.array(_SNRS_DB, np.float64), np.array(rates))


def _hops(model: RateModel) -> Iterator[Figure | Claim]:
    """Figure 3-28."""
    by_taps = [RateModel(model.settings.replace(taps=n)) for n in (1, 3, 5)]
    pairs = [(_hop(each, uplink=True), _hop(each, uplink=False)) for each in by_taps]
    curves = [curve for pair in pairs for curve in pair]
    yield Figure("rate-by-hop", "One link, up and down, equal power", RATE.label, curves)
    gap = max(abs(up.at(30) / down.at(30) - 1) for up, down in pairs)
    statement = "Equaliser and pre-equaliser of one length are alike (read at 30 dB)"
    yield Claim(statement, "within 2%", f"within {gap:.1%}", gap <= 0.02)


def _fft_sizes(lab: Lab) -> Iterator[Figure | Claim]:
    """Figure 3-29."""
    curves = [_rate(lab, f"N = {n}", f"subcarriers={n} power=equal") for n in (64, 128, 512)]
    yield Figure("rate-by-size", "FFT sizes, 5 taps, equal power", _SUM_RATE, curves)
    rates = [curve.at(40) for curve in curves]
    yield Claim(
        "More subcarriers get more from the same taps (read at 40 dB)",
        "rises with N = 64, 128, 512",
        "{:.2f}, {:.2f} and {:.2f} bit/s/Hz".format(*rates),
        rates == sorted(rates),
    )


def _rate_region(lab: Lab) -> Figure:
    ratios = np.array([1e-6, 0.25, 0.5, 0.8, 1, 1.25, 2, 4, 1e6])
    regions = {
        "FBMC, 5 taps": "",
        "FBMC, 5 taps, equal power": "power=equal",
        "FBMC, 1 tap": "taps=1",
        "OFDM, ideal prefix": "waveform=ofdm",
        "broadcast alone, 5 taps": "phase=bc",
    }
    curves = []
    for label, settings in regions.items():
        sums = lab.curve(label, settings, RATE, 20, sweep=("rate_ratio", ratios), trials=_DRAWS).y
        curves.append(Curve(label, sums / (1 + ratios), sums * ratios / (1 + ratios)))
    title = "Rate region at 20 dB"
    return Figure("rate-region", title, "R21 (bit/s/Hz)", curves, "R12 (bit/s/Hz)")


def _allocation(lab: Lab, model: RateModel) -> Iterator[Figure | Claim]:
    rng = np.random.default_rng(0)
    phases = [model.phases(*model.draw(rng), snr=100)[0] for _ in range(12)]
    allocations = [phase.allocate() for phase in phases]
    powers = allocations[0].powers
    subcarriers = np.arange(powers.shape[1], dtype=np.float64) - powers.shape[1] // 2
    curves = [Curve(f"terminal {i + 1}", subcarriers, row) for i, row in enumerate(powers)]
    title = "Allocated powers of one draw at 20 dB"
    yield Figure("powers", title, "Power over the mean", curves, "Subcarrier")

    best, equal = _rate(lab, "", "taps=5").at(20), _rate(lab, "", "power=equal").at(20)
    rounds = [allocation.rounds for allocation in allocations]
    yield Claim(
        "POTDC converges, and beats equal power (read at 20 dB)",
        "in under 30 rounds",
        f"at most {max(rounds)} rounds in 12 draws; it adds {best / equal - 1:.1%}",
        max(rounds) < 30 and best > equal,
    )


def _short_prefix(lab: Lab) -> Figure:
    """Not in the paper, whose OFDM has a prefix of 9 samples for a channel of 39."""
    links = {
        "OFDM, ideal prefix": "waveform=ofdm",
        "OFDM, its real prefix": "waveform=ofdm ofdm_isi=yes",
        "FBMC, 1 tap": "taps=1",
        "FBMC, 5 taps": "taps=5",
    }
    curves = [_rate(lab, label, f"power=equal {link}") for label, link in links.items()]
    return Figure("short-prefix", "OFDM's interference counted, equal power", _SUM_RATE, curves)
