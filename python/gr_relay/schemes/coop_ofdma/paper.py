"""The figures and claims of Yu, Yatawatta and Petropulu's section 4, and their table 1."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER

_USERS = ("strong", "weak")
_SNRS_DB = range(5, 26, 5)
_FADE_CASES = ((1, 2), (1, 3), (2, 3))
_NO_FADES = "fades_strong=0 fades_weak=0"
_CYCLES, _MANY_CYCLES = 12_000, 150_000
_SLOPE_DB = (15, 23)


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    for strong, weak in _FADE_CASES:
        fades = f"fades_strong={strong} fades_weak={weak}"
        title = f"{strong} and {weak} subcarriers in deep fades"
        for name, variants in (
            ("allocated", {"none": "variant=none", "full, allocated": "allocation=vertex"}),
            ("fixed", {name: f"variant={name}" for name in ("none", "half", "full")}),
        ):
            curves = [
                curve
                for label, settings in variants.items()
                for curve in _both(lab, f"{fades} {settings}", label)
            ]
            yield Figure(f"{name}-{strong}-{weak}", title, BER.label, curves)
    yield from _cooperation_claims(lab)
    yield from _allocation_claims(lab)
    yield from _diversity_claims(lab)


def _both(lab: Lab, settings: str, label: str = "") -> list[Curve]:
    return [
        lab.curve(
            f"{label}, {user}", f"{settings} report_user={user}", BER, _SNRS_DB, trials=_CYCLES
        )
        for user in _USERS
    ]


def _at(lab: Lab, settings: str, snr_db: float) -> list[float]:
    return [curve.at(snr_db) for curve in _both(lab, settings)]


def _pair(values: Iterable[float], form: str = ".2g") -> str:
    return f"({', '.join(format(value, form) for value in values)})"


def _cooperation_claims(lab: Lab) -> Iterator[Claim]:
    none, half, full = (_at(lab, f"variant={name}", 25) for name in ("none", "half", "full"))
    yield Claim(
        "Full cooperation helps both users at high SNR",
        "read as half the errors or fewer",
        f"{_pair(none, '.1e')} falls to {_pair(full, '.1e')} at 25 dB",
        all(after <= before / 2 for before, after in zip(none, full, strict=True)),
    )
    yield Claim(
        "Half cooperation helps the weak user, at little cost to the strong one",
        "read as half the errors, and at most 1.5 times",
        f"{_pair(half, '.1e')} at 25 dB",
        half[1] <= none[1] / 2 and half[0] <= 1.5 * none[0],
    )
    half, full = (_at(lab, f"variant={name}", 5) for name in ("half", "full"))
    yield Claim(
        "At low SNR half serves the weak user better than full",
        "slightly",
        f"{half[1]:.3f} against {full[1]:.3f} at 5 dB",
        half[1] < full[1],
    )


def _allocation_claims(lab: Lab) -> Iterator[Claim]:
    fixed, search, vertex = (
        _at(lab, f"allocation={rule}", 15) for rule in ("fixed", "search", "vertex")
    )
    yield Claim(
        "Allocated weights favour the weak user",
        "their aim",
        f"{_pair(fixed, '.4f')} becomes {_pair(search, '.4f')} at 15 dB",
        search[1] < fixed[1],
    )
    ratio = sum(vertex) / sum(search)
    yield Claim(
        "The best vertex is as good as a search",
        "read as within 5% in error rate",
        f"{ratio:.3f} times the search's at 15 dB",
        abs(ratio - 1) <= 0.05,
    )


def _diversity_claims(lab: Lab) -> Iterator[Claim]:
    for name, settings, orders in (
        ("no cooperation, unprecoded", "variant=none precoding=none", {"both": 1}),
        ("no cooperation", "variant=none", {"both": 2}),
        ("half", "variant=half", {"strong": 2, "weak": 4}),
        ("full, unprecoded", "precoding=none", {"both": 2}),
        ("full", "variant=full", {"both": 4}),
    ):
        slopes = [
            lab.curve(
                "",
                f"{_NO_FADES} {settings} report_user={user}",
                BER,
                _SLOPE_DB,
                trials=_MANY_CYCLES,
            ).diversity(*_SLOPE_DB)
            for user in orders
        ]
        yield Claim(
            f"Diversity of {name}",
            f"{_pair(orders.values(), 'd')}; read as slopes that round to it",
            f"{_pair(slopes, '.1f')} from {_SLOPE_DB[0]} to {_SLOPE_DB[1]} dB, without deep fades",
            all(round(s) == order for s, order in zip(slopes, orders.values(), strict=True)),
        )
