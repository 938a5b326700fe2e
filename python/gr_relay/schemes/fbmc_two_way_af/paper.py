"""The figures and claims of section 3.3 of EMPhAtiC D7.1.

The paper names no error rate for its gaps, so they are read where the bit error rate is 0.01.
"""

from collections.abc import Iterable, Iterator

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER

_READ_AT = 0.01
_FRAMES = 8000
_SNRS_DB = range(4, 33, 4)
_LINKS = {
    "direct, uncoded": "relay=none coding=none",
    "direct, coded": "relay=none",
    "AF, uncoded": "coding=none",
    "AF, coded": "",
    "AF, coded, fixed gain": "relay_gain=fixed",
}
_VARIANTS = ("one-tap", "sic", "genie")

Curves = dict[str, Curve]


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    def curves(common: str, links: dict[str, str], snrs_db: Iterable[float], frames: int) -> Curves:
        return {
            label: lab.curve(label, f"{common} {link}", BER, snrs_db, trials=frames)
            for label, link in links.items()
        }

    flat = curves("channel=rayleigh csi=perfect variant=one-tap", _LINKS, _SNRS_DB, _FRAMES)
    multi_tap = curves("channel=multi-tap", _LINKS, _SNRS_DB, _FRAMES)
    gains = {"direct": "relay=none", "AF": "", "AF, fixed gain": "relay_gain=fixed"}
    known = "coding=none csi=perfect"
    awgn = curves(f"channel=awgn {known}", gains, range(4, 15), _FRAMES // 16)
    variants = {variant: f"variant={variant}" for variant in _VARIANTS}
    floors = curves(known, variants, range(10, 41, 6), _FRAMES)
    for name, title, shown in (
        ("ber-rayleigh", "Flat Rayleigh fading, known channels (figure 3-33)", flat),
        ("ber-multi-tap", "Multi-tap, estimated channels (figure 3-34)", multi_tap),
        ("ber-awgn", "No fading, uncoded: the cost of the relay's noise", awgn),
        ("ber-cancellation", "Multi-tap, uncoded: what cancellation gains", floors),
    ):
        yield Figure(name, title, BER.label, list(shown.values()))
    yield from _claims(flat, multi_tap, awgn)


def _claims(flat: Curves, multi_tap: Curves, awgn: Curves) -> Iterator[Claim]:
    def gap(curves: Curves, better: str, worse: str) -> float:
        return curves[better].gain_over(curves[worse], _READ_AT)

    loss = gap(flat, "direct, uncoded", "AF, uncoded")
    yield Claim(
        "AF is several dB worse than the direct link",
        "read as 3 to 10 dB",
        f"{loss:.1f} dB (flat fading, uncoded)",
        3 <= loss <= 10,
    )
    by_noise = gap(awgn, "direct", "AF")
    yield Claim(
        "The two noise terms are the cause",
        "read as the same loss without fading, within 1 dB",
        f"{by_noise:.1f} dB without fading; the rest comes from fading twice",
        abs(loss - by_noise) <= 1,
    )
    unit, fixed = (
        gap(multi_tap, "direct, coded", link) for link in ("AF, coded", "AF, coded, fixed gain")
    )
    yield Claim(
        "Coded, on the multi-tap channel, AF is about 5 dB worse",
        "read as 4 to 6 dB",
        f"{unit:.1f} dB; {fixed:.1f} dB with the fixed gain",
        4 <= unit <= 6,
    )
    gain = gap(flat, "AF, coded", "AF, uncoded")
    yield Claim(
        "In flat fading the code does not help",
        "read as within 1 dB",
        f"it gains {gain:z.1f} dB",
        abs(gain) <= 1,
    )
    gain = gap(multi_tap, "AF, coded", "AF, uncoded")
    yield Claim(
        "On the multi-tap channel it helps",
        "read as more than the 3 dB that its rate costs",
        f"it gains {gain:.1f} dB",
        gain > 3,
    )
