"""The figures and claims of section 3.4 of EMPhAtiC D7.1.

Plain EVA at 1.92 MS/s is too mild to give the paper's figures. Four samples of delay in each
channel give them, so everything is run both ways, and a claim is judged with that delay.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER, RATE, SNDR_DB
from gr_relay.schemes.one_way.settings import OneWaySettings
from gr_relay.schemes.one_way.simulation.modem import Modem
from gr_relay.schemes.one_way.simulation.routes import Channels
from gr_relay.schemes.one_way.simulation.sndr import AnalyticSndr, measured_sndr

_OFFSET = 4
_DRAWS = 500
"""As in the paper."""
_SNRS_DB = range(-20, 61, 4)
_LINKS = {
    "AF": "relay=af",
    "DF-1": "relay=df df_coding=per-subcarrier",
    "DF-2": "relay=df df_coding=joint",
    "direct": "relay=none",
}


@dataclass(frozen=True)
class _SetUp:
    """The paper's set-up at one timing offset."""

    lab: Lab
    offset: int

    def rate(self, link: str, exponent: float = 2.5) -> Curve:
        """Return the rate over SNR in nat/s/Hz, the paper's unit."""
        settings = f"{_LINKS[link]} path_loss_exponent={exponent} timing_offset={self.offset}"
        return self.lab.curve(link, settings, RATE, _SNRS_DB, trials=_DRAWS).scaled(math.log(2))

    def ceiling(self, link: str) -> float:
        """Return the rate in nat/s/Hz at which distortion alone holds a link."""
        settings = f"{_LINKS[link]} timing_offset={self.offset}"
        return self.lab.value(settings, RATE, 100, trials=_DRAWS) * math.log(2)

    def gain(self, link: str, over: str, nats: float, exponent: float = 2.5) -> float:
        return self.rate(link, exponent).gain_over(self.rate(over, exponent), nats)

    def stage_gain(self, stages: int) -> float:
        """Return the dB of mean SNDR that the last of so many stages adds at 20 dB."""
        fewer, more = (
            self.lab.value(f"stages={n} timing_offset={self.offset}", SNDR_DB, 20, trials=_DRAWS)
            for n in (stages - 1, stages)
        )
        return more - fewer


Reading = Callable[[_SetUp], float]
_CLAIMS: tuple[tuple[str, float, float, str, Reading], ...] = (
    # The statement; the middle and half-width of the range that we read it as; the unit; our value.
    ("A second stage gains almost 5 dB at 20 dB", 4.5, 1, "dB", lambda s: s.stage_gain(2)),
    ("A third stage adds almost nothing there", 0, 0.5, "dB", lambda s: s.stage_gain(3)),
    ("AF levels off near 8 nat", 8, 0.5, "nat", lambda s: s.ceiling("AF")),
    ("So does the direct link", 8, 0.5, "nat", lambda s: s.ceiling("direct")),
    ("DF levels off just above 5 nat", 5.25, 0.25, "nat", lambda s: s.ceiling("DF-1")),
    (
        "AF gains 2 dB on direct at 4 nat, exponent 2.5",
        2,
        0.5,
        "dB",
        lambda s: s.gain("AF", "direct", 4),
    ),
    ("It gains 5 dB with exponent 3.5", 5, 0.5, "dB", lambda s: s.gain("AF", "direct", 4, 3.5)),
    ("DF-1 gains 1 dB on AF (at 3 nat)", 1, 0.5, "dB", lambda s: s.gain("DF-1", "AF", 3)),
    ("DF-2 gains 1 dB more", 1, 0.5, "dB", lambda s: s.gain("DF-2", "DF-1", 3)),
    ("AF overtakes DF-1 near 20 dB", 20, 3, "dB", lambda s: s.rate("AF").crosses(s.rate("DF-1"))),
)


def reproduce(lab: Lab, settings: OneWaySettings) -> Iterator[Figure | Claim]:
    plain, delayed = _SetUp(lab, 0), _SetUp(lab, _OFFSET)
    one_draw = _one_draw(settings.replace(timing_offset=_OFFSET), 20)
    yield one_draw
    yield _error_rates(lab)
    for set_up, exponent in ((delayed, 2.5), (delayed, 3.5), (plain, 2.5), (plain, 3.5)):
        yield Figure(
            f"rate-exponent-{exponent}-offset-{set_up.offset}",
            f"Path-loss exponent {exponent}, timing offset {set_up.offset}",
            "Rate (nat/s/Hz)",
            [set_up.rate(link, exponent) for link in _LINKS],
        )
    for statement, value, tolerance, unit, read in _CLAIMS:
        ours = f"{read(delayed):z.1f} {unit}; without the timing offset {read(plain):z.1f}"
        holds = abs(read(delayed) - value) <= tolerance
        paper = f"read as {value - tolerance:g} to {value + tolerance:g} {unit}"
        yield Claim(statement, paper, ours, holds)
    yield _low_snr_claim(delayed)
    yield _fit_claim([one_draw, _one_draw(settings.replace(timing_offset=_OFFSET), 40)])


def _low_snr_claim(set_up: _SetUp) -> Claim:
    pairs = [(set_up.rate("direct", a), set_up.rate("AF", a)) for a in (2.5, 3.5)]
    limits = [direct.crosses(af) for direct, af in pairs]
    return Claim(
        "The direct link beats AF at low SNR",
        "the curves cross",
        "below {:.0f} and {:.0f} dB (exponents 2.5 and 3.5)".format(*limits),
        all(direct.y[0] > af.y[0] for direct, af in pairs) and all(np.isfinite(limits)),
    )


def _one_draw(settings: OneWaySettings, snr_db: float) -> Figure:
    """Figures 3-38 and 3-39: one channel, with 1000 symbols on each subcarrier."""
    rng, channels, modem = np.random.default_rng(0), Channels(settings), Modem(settings)
    hop, analytic = channels.draw(rng, 1, snr_db)[-1], AnalyticSndr(modem, channels.lags)
    order = np.argsort(modem.waveform.used)
    subcarriers = np.array(modem.waveform.used, dtype=np.float64)[order]
    curves = []
    for stages in (1, 2, 3):
        computed = 10 * np.log10(analytic(hop, stages)[0, order])
        measured = 10 * np.log10(measured_sndr(rng, modem, hop, stages, 1000)[0, order])
        label = f"{stages} stage" + "s" * (stages > 1)
        shown = slice(stages - 1, None, 3)
        theory = Curve(label, subcarriers, computed, style="theory")
        curves.append(Curve(label, subcarriers[shown], measured[shown], theory=theory))
    title = f"One AF channel at {snr_db:g} dB, timing offset {settings.timing_offset}"
    return Figure(f"sndr-{snr_db:g}-db", title, "SNDR (dB)", curves, "Subcarrier")


def _fit_claim(figures: list[Figure]) -> Claim:
    curves = [curve for figure in figures for curve in figure.curves]
    gaps = [c.y - np.interp(c.x, c.theory.x, c.theory.y) for c in curves if c.theory]
    gap = max(abs(each.mean()) for each in gaps)
    ours = f"mean SNDR within {gap:.2f} dB, at 20 and 40 dB"
    return Claim(
        "The analytic SNDR fits the measured one", "read as within 0.1 dB", ours, gap <= 0.1
    )


def _error_rates(lab: Lab) -> Figure:
    """Not in the paper: the textbook case, where closed forms check the whole chain."""
    links = {
        "direct": "relay=none direct_channel=single",
        "AF": "relay=af",
        "DF": "relay=df",
        "AF and direct": "relay=af direct_link=on",
    }
    common = "channel=rayleigh duplex=half subcarriers=16 active_subcarriers=all"
    curves = [
        lab.curve(label, f"{common} {link}", BER, range(0, 21, 4), trials=20_000)
        for label, link in links.items()
    ]
    return Figure("ber-rayleigh", "Flat Rayleigh fading, half duplex", BER.label, curves)
