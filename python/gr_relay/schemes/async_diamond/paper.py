"""The figures and claims of Salim and Duman's section V."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER
from gr_relay.schemes.async_diamond import theory

_FRAMES = 600
_READ_AT = 0.01
_BLOCKS = 10
_EQUAL_RATE = {
    "ANC-HD": "",
    "ANC-FD": "variant=anc-fd",
    "ANC-STBC, 64-QAM": "variant=anc-stbc modulation=64qam",
    "ANC-OFDM, 64-QAM": "variant=anc-ofdm modulation=64qam",
}


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    yield from _equal_rate(lab)
    yield from _delay(lab)
    yield from _doppler(lab)
    yield from _bounds()
    yield from _channel_errors(lab)


def _equal_rate(lab: Lab) -> Iterator[Figure | Claim]:
    curves = [
        lab.curve(label, settings, BER, range(12, 33, 4), trials=_FRAMES)
        for label, settings in _EQUAL_RATE.items()
    ]
    yield Figure("ber", "Equal rates, a delay of 286 samples (figure 10a)", BER.label, curves)
    half, full, stbc, ofdm = curves
    for name, baseline, paper in (("ANC-STBC", stbc, 7.5), ("ANC-OFDM", ofdm, 10.5)):
        gain = half.gain_over(baseline, _READ_AT)
        statement = f"At equal rate and a BER of 0.01, ANC-HD gains over {name}"
        yield Claim(statement, f"{paper} dB", f"{gain:.1f} dB", gain >= paper)
    loss = full.gain_over(half, _READ_AT)
    yield Claim("ANC-HD loses little to ANC-FD", "read as under 3 dB", f"{loss:.1f} dB", loss < 3)


def _delay(lab: Lab) -> Iterator[Figure | Claim]:
    delays = (0, 30, 60, 123, 180, 240, 300, 372, 420, 480)
    variants = {
        "ANC-HD": "",
        "ANC-HD, subcarrier diversity": "subcarrier_diversity=tail-biting",
        "ANC-FD": "variant=anc-fd",
        "ANC-FD, cp=safe": "variant=anc-fd cp=safe",
    }
    half, shifted, full, safe = curves = [
        lab.curve(label, settings, BER, 24, sweep=("delay_2b", delays), trials=_FRAMES)
        for label, settings in variants.items()
    ]
    yield Figure("delay", "Any delay, at 24 dB (figure 10b)", BER.label, curves, "Delay (samples)")
    far = "variant=anc-stbc modulation=256qam delay_2b=480"
    stbc = lab.value(far, BER, 24, trials=_FRAMES // 2)
    yield Claim(
        "At a delay of 160 ms the BER is about two orders below ANC-STBC's",
        "read as 30 times or more",
        f"{half.at(480):.1e} (HD) and {full.at(480):.1e} (FD) against {stbc:.3f}",
        stbc >= 30 * half.at(480),
    )
    beyond = full.x >= 240
    swing, safe_swing = (curve.y[beyond].max() / curve.y[beyond].min() for curve in (full, safe))
    yield Claim(
        "ANC-FD is unaffected by the delay",
        "read as within a factor of 2, from one block on",
        f"a factor of {swing:.0f} with the paper's prefix, {safe_swing:.1f} with cp=safe",
        bool(swing < 2),
    )
    yield Claim(
        "Subcarrier diversity helps at small delays",
        "read as half the BER or less",
        f"{shifted.at(30):.1e} against {half.at(30):.1e} at 30 samples",
        2 * shifted.at(30) <= half.at(30),
    )


def _doppler(lab: Lab) -> Iterator[Figure | Claim]:
    rates = (0.5e-4, 1e-4, 2e-4, 4e-4)
    half, stbc, ofdm = curves = [
        lab.curve(label, f"{link} fading=jakes", BER, 30, sweep=("doppler", rates), trials=frames)
        for (label, link), frames in zip(_EQUAL_RATE.items(), (500, 0, 80, 80), strict=True)
        if frames
    ]
    title, x_label = (
        "Jakes fading, at 30 dB (figure 11)",
        "Doppler shift (millionths of the sample rate)",
    )
    yield Figure("doppler", title, BER.label, [replace(c, x=1e6 * c.x) for c in curves], x_label)
    yield Claim(
        "ANC-HD stands Doppler best",
        "the lowest BER at every rate",
        f"at 1e-4: {half.at(1e-4):.1e} against {stbc.at(1e-4):.3f} (STBC), {ofdm.at(1e-4):.4f}",
        bool((half.y < np.minimum(stbc.y, ofdm.y)).all()),
    )


def _bounds() -> Iterator[Figure | Claim]:
    """Two wrong symbols in a row, one block of delay. The correlated fade has f_d T = 0.01."""
    snrs_db = np.arange(0.0, 16, 3)
    noises, wrong = 10 ** (-snrs_db / 10), 2.0 * (np.arange(_BLOCKS) < 2)
    slow = theory.expansion(_BLOCKS, 0.01, np.arange(_BLOCKS))
    fades = {
        "quasi-static": (np.ones((1, _BLOCKS), np.complex64), theory.quasi_static_bound),
        "correlated": (slow, lambda d, delay, v: theory.correlated_bound(d, delay, v, slow)),
        "block": (np.eye(_BLOCKS, dtype=np.complex64), theory.block_fading_bound),
    }
    curves, ratios = [], []
    for label, (waves, bound) in fades.items():
        found = theory.pairwise_error(wrong, 1, noises, waves)
        bounds = np.array([bound(wrong, 1, noise) for noise in noises])
        above = Curve(f"{label}, bound", snrs_db, bounds, style="theory", logarithmic=True)
        curves.append(Curve(label, snrs_db, found, theory=above, logarithmic=True))
        ratios += list(bounds / found)
    title = "Two wrong symbols, and the bounds (figure 12)"
    yield Figure("pep", title, "Pairwise error probability", curves, "1 / noise (dB)")
    yield Claim(
        "The bounds on the pairwise error probability hold",
        "above the simulation",
        f"{min(ratios):.1f} to {max(ratios):.1f} times above it, as corrected",
        min(ratios) > 1,
    )


def _channel_errors(lab: Lab) -> Iterator[Figure | Claim]:
    short = "channel=three-tap delay_2b=145"
    curves = [
        lab.curve(
            f"{error:.0%}", f"{short} csi_error={error}", BER, range(5, 31, 5), trials=_FRAMES
        )
        for error in (0, 0.05, 0.1, 0.2)
    ]
    yield Figure("csi", "Errors in the known taps (figure 13)", BER.label, curves)
    loss = 15 - curves[0].reaches(curves[1].at(15))
    statement = "A channel error of 5% costs almost nothing up to 15 dB"
    yield Claim(statement, "read as under 1 dB", f"{loss:.1f} dB at 15 dB", loss < 1)
