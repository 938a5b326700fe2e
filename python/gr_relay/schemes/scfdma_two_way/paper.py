"""The figures and claims of section 3.1 of EMPhAtiC D7.1. Losses are read at a BER of 0.01."""

from __future__ import annotations

from collections.abc import Iterator

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER, MSE
from gr_relay.schemes.scfdma_two_way.theory import NOISE

_SUBFRAMES = 8000
_FEWER_SUBFRAMES = 1500
"""Enough where more users and subcarriers make each subframe a larger sample."""
_SNRS_DB = (6, 9, 12, 15, 18, 21, 24, 30)
_NAMES = {"perfect": "perfect", "ls": "LS", "ml": "ML", "ml-noise": "ML + noise"}
_THREE, _FOUR = (f"users={users} resource_blocks=4" for users in (3, 4))

_LOSSES = (
    # The case, its settings, and the paper's loss in dB against perfect knowledge.
    ("One user, ETU: LS", "users=1", "csi=ls", 2),
    ("One user, ETU: ML", "users=1", "csi=ml", 1),
    ("One user, ETU: ML + noise", "users=1", "csi=ml-noise", 1.5),
    ("One user, HT1: ML + noise", "users=1 channel=ht1", "csi=ml-noise", 4),
    ("Two users, ETU: ML", "users=2", "csi=ml", 3),
    ("Two users, ETU: LS", "users=2", "csi=ls", 5),
    ("Two users, EPA: LS", "channel=epa", "csi=ls", 2),
    ("Two users, EPA: ML", "channel=epa", "csi=ml", 2),
    ("Four users, ETU, 4 blocks: ML with 11 taps", _FOUR, "ml_taps=11", 2),
)
_TOLERANCE_DB = 0.75


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    one = [_ber(lab, name, f"users=1 csi={csi}") for csi, name in _NAMES.items()]
    yield Figure("ber-one-user", "One user, ETU", BER.label, one)
    two = [_ber(lab, _NAMES[csi], f"users=2 csi={csi}") for csi in ("perfect", "ls", "ml")]
    two += [_ber(lab, "ML, regularisation 1", "regularisation=1")]
    two += [_ber(lab, "ML, end to end", "link=end-to-end")]
    yield Figure("ber-two-users", "Two users, ETU", BER.label, two)
    yield _estimation_errors(lab)
    yield from _tap_count(lab)
    for case, common, estimator, paper in _LOSSES:
        loss = _loss(lab, common, estimator)
        stated = f"{paper:g} ± {_TOLERANCE_DB:g} dB"
        yield Claim(f"{case} loses", stated, f"{loss:.1f} dB", abs(loss - paper) <= _TOLERANCE_DB)
    yield from _floors(lab)
    yield _best_shift(lab)
    yield _three_users(lab)
    yield _noise_formula(lab)


def _ber(lab: Lab, label: str, settings: str) -> Curve:
    trials = _FEWER_SUBFRAMES if "resource_blocks=4" in settings else _SUBFRAMES
    return lab.curve(label, settings, BER, _SNRS_DB, trials=trials)


def _loss(lab: Lab, common: str, estimator: str) -> float:
    perfect = _ber(lab, "", f"{common} csi=perfect")
    return perfect.gain_over(_ber(lab, "", f"{common} {estimator}"), 0.01)


def _estimation_errors(lab: Lab) -> Figure:
    cases = {
        "LS, one user": "users=1 csi=ls",
        "ML, one user": "users=1 csi=ml",
        "LS, two users": "csi=ls",
        "ML, two users": "csi=ml",
    }
    curves = [
        lab.curve(label, settings, MSE, range(0, 41, 5), trials=_FEWER_SUBFRAMES)
        for label, settings in cases.items()
    ]
    return Figure("mse", "Estimation error, ETU", "Mean squared error", curves)


def _tap_count(lab: Lab) -> Iterator[Figure | Claim]:
    sweep = ("ml_taps", (6, 8, 9, 10, 11, 12, 14, 17, 21, 26, 32))
    curves = [
        lab.curve(f"{snr_db} dB", _FOUR, MSE, snr_db, sweep=sweep, trials=200)
        for snr_db in (14, 24)
    ]
    yield Figure("mse-taps", "Four users, ETU, 4 blocks", "Mean squared error", curves, "ML taps")
    best = [int(curve.x[curve.y.argmin()]) for curve in curves]
    ours = "{} at 14 dB, {} at 24 dB".format(*best)
    holds = all(abs(taps - 11) <= 1 for taps in best)
    yield Claim("Four users, ETU, 4 blocks: the best number of taps", "11 ± 1", ours, holds)


def _floors(lab: Lab) -> Iterator[Claim]:
    def floor(settings: str) -> tuple[float, bool]:
        """Return the BER at 40 dB, and whether the last 10 dB have not even halved it."""
        before, last = lab.curve("", settings, BER, (30, 40), trials=_SUBFRAMES).y
        return last, bool(last > before / 2)

    rate, flat = floor("csi=ls")
    yield Claim("Two users, ETU: LS has a floor", "a floor", f"{rate:.3f} at 40 dB", flat)
    (ml, ml_flat), (ls, ls_flat) = (floor(f"channel=ht1 csi={csi}") for csi in ("ml", "ls"))
    ours = f"ML {ml:.3f}, LS {ls:.3f} at 40 dB"
    yield Claim(
        "Two users, HT1: both have a floor", "ML's is lower", ours, ml_flat and ls_flat and ml < ls
    )


def _best_shift(lab: Lab) -> Claim:
    curve = lab.curve("", "csi=ls", MSE, 30, sweep=("ls_shift", range(9)), trials=_SUBFRAMES)
    best = int(curve.x[curve.y.argmin()])
    return Claim("Two users, ETU: the best shift for LS", "3 or 4", str(best), best in (3, 4))


def _three_users(lab: Lab) -> Claim:
    loss, damped = (_loss(lab, _THREE, f"regularisation={value}") for value in (0.001, 1))
    return Claim(
        "Three users, ETU, 4 blocks: ML degrades",
        "loses more than two users' 3 dB",
        f"{loss:.1f} dB; with regularisation 1, {damped:.1f} dB",
        loss > 3 + _TOLERANCE_DB,
    )


def _noise_formula(lab: Lab) -> Claim:
    printed, corrected = (
        lab.value(f"noise_estimate={form}", NOISE, 14, trials=_SUBFRAMES)
        for form in ("printed", "corrected")
    )
    truth = 10**-1.4
    ours = f"as printed {printed:.2f}; corrected {corrected:.4f}"
    holds = abs(printed / truth - 1) < 0.1
    return Claim("Equation 3.1.8 estimates the noise at 14 dB", f"{truth:.4f} ± 10%", ours, holds)
