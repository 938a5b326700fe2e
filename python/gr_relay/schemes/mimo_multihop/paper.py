"""The figures and claims of section 2.1 of EMPhAtiC D7.1.

Where 1024 subcarriers cannot matter, fewer give more channel draws for the time: OFDM's error
rate does not depend on their number, and Ped-A on 256 is flatter than Veh-A on 1024.
"""

from collections.abc import Iterator
from dataclasses import replace

from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import BER

_SNRS_DB = (0, 4, 8, 12, 16)
_READ_AT_DB, _CHAIN_DB, _FLOOR_DB = 8, 4, 30
_DRAWS = 100
_OFDM = "waveform=ofdm subcarriers=128"
_SCHEMES = {
    "FBMC, cbf": "",
    "FBMC, zf": "variant=zf",
    "FBMC, svd": "variant=svd",
    "OFDM, inversion": f"{_OFDM} variant=inversion",
    "OFDM, cbf": _OFDM,
}
_PED_A = "channel=ped-a subcarriers=256"

Curves = dict[str, Curve]


def reproduce(lab: Lab) -> Iterator[Figure | Claim]:
    def curves(common: str, snrs_db: tuple[int, ...], draws: int) -> Curves:
        return {
            label: lab.curve(label, f"{common} {own}", BER, snrs_db, trials=draws)
            for label, own in _SCHEMES.items()
        }

    ped_a = curves(_PED_A, _SNRS_DB[:4], 3 * _DRAWS)
    veh_a = curves("", (*_SNRS_DB, 22, _FLOOR_DB), _DRAWS)
    three_hops = curves("relays=2", (-4, 0, 4, 8), _DRAWS // 2)
    relays = ("relays", range(4))
    chain = {
        # The closed form would cover only the point without relays.
        label: replace(
            lab.curve(label, own, BER, _CHAIN_DB, sweep=relays, trials=_DRAWS // 2), theory=None
        )
        for label, own in _SCHEMES.items()
    }
    for name, title, shown in (
        ("ber-ped-a", "Two hops, Ped-A (figure 2-2)", ped_a),
        ("ber-veh-a", "Two hops, Veh-A (figure 2-4)", veh_a),
        ("ber-three-hops", "Three hops, Veh-A (figure 2-5)", three_hops),
    ):
        yield Figure(name, title, BER.label, list(shown.values()), "SNR of the direct link (dB)")
    title = f"Veh-A, direct link at {_CHAIN_DB} dB (figure 2-7)"
    yield Figure("ber-relays", title, BER.label, list(chain.values()), "Relays")
    yield from _comparisons(lab, veh_a)
    yield from _limits(lab, veh_a["FBMC, cbf"], chain["FBMC, cbf"])


def _comparisons(lab: Lab, veh_a: Curves) -> Iterator[Claim]:
    ber = {label: curve.at(_READ_AT_DB) for label, curve in veh_a.items()}
    cbf = ber["FBMC, cbf"]
    converged = lab.value("iterations=10", BER, _READ_AT_DB, trials=_DRAWS)
    yield Claim(
        "Two iterations suffice",
        "read as within 5% of ten",
        f"BER {cbf:.2g} after two and {converged:.2g} after ten, at {_READ_AT_DB} dB",
        abs(cbf / converged - 1) < 0.05,
    )
    for statement, rival in (
        ("cbf beats zero forcing", "FBMC, zf"),
        ("At low SNR it beats OFDM with channel inversion", "OFDM, inversion"),
        ("At low SNR it beats OFDM with the same beams", "OFDM, cbf"),
    ):
        ours = f"{cbf:.2g} against {ber[rival]:.2g} at {_READ_AT_DB} dB"
        yield Claim(statement, "read as half the BER or less", ours, 2 * cbf <= ber[rival])


def _limits(lab: Lab, veh_a: Curve, chain: Curve) -> Iterator[Claim]:
    yield Claim(
        "More relays lower the BER",
        "at every step",
        f"{', '.join(f'{ber:.2g}' for ber in chain.y)} for 0 to 3 relays at {_CHAIN_DB} dB",
        bool((chain.y[1:] < chain.y[:-1]).all()),
    )
    floor = veh_a.at(_FLOOR_DB)
    quiet = lab.value("", BER, _FLOOR_DB + 20, trials=_DRAWS)
    yield Claim(
        "Residual interference limits FBMC",
        "read as: 20 dB more does not halve the BER",
        f"{floor:.2g} at {_FLOOR_DB} dB and {quiet:.2g} at {_FLOOR_DB + 20} dB on Veh-A",
        2 * quiet > floor,
    )
