"""Values from numerical integrals and from an independent NumPy model of the paper."""

from reference_values import reference_test

THREE = "users=3 relay_antennas=3 destination_antennas=2"
FIGURE_5 = "source_antennas=1 destination_antennas=2"

test_reference = reference_test(
    "ic-relay",
    trials=400_000,
    table=f"""
    source_antennas=1                                        | 20 | ber | 2.645e-3 | 10%
                                                             | 15 | ber | 1.882e-3 | 10%
    source_antennas=4                                        | 12 | ber | 5.468e-3 |  8%
    relay_antennas=4                                         |  8 | ber | 3.700e-3 |  8%
    {THREE} modulation=qpsk destinations=2                   | 12 | ber | 1.045e-2 | 8%
    modulation=8psk                                          | 20 | ber | 5.694e-3 |  8%
    variant=dstc-icrec modulation=qpsk {FIGURE_5}            | 25 | ber | 2.47e-2 | 8%
    variant=tdma-dstc modulation=16psk                       | 25 | ber | 1.186e-2 |  8%
    variant=tdma-dstc-cir modulation=16psk                   | 24 | ber | 1.09e-2  |  8%
    variant=dstc-joint-ml modulation=qpsk                    | 24 | ber | 8.77e-3  |  8%
    variant=ic-tdma-df modulation=8psk                       | 18 | ber | 8.626e-3 |  8%
    variant=joint-df-tdma modulation=8psk                    | 18 | ber | 4.54e-3  |  8%
    """,
)
