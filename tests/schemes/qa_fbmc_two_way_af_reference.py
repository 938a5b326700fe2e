"""Values from closed forms and from a separate NumPy model of the paper's set-up."""

from reference_values import reference_test

KNOWN = "coding=none csi=perfect"

test_reference_values = reference_test(
    "fbmc-two-way-af",
    trials=20_000,
    table=f"""
        channel=awgn {KNOWN}                                | 9  | ber | 0.0231 | 5%
        channel=awgn {KNOWN} relay_gain=fixed               | 10 | ber | 0.0370 | 5%
        channel=awgn csi=perfect relay=none variant=one-tap | 2  | ber | 0.0046 | 20%
        channel=rayleigh {KNOWN} relay=none                 | 15 | ber | 0.0151 | 12%
        channel=rayleigh {KNOWN}                            | 15 | ber | 0.0553 | 10%
        channel=rayleigh csi=perfect variant=one-tap        | 15 | ber | 0.0583 | 12%
        {KNOWN} variant=one-tap                             | 22 | ber | 0.0226 | 10%
        {KNOWN} variant=sic                                 | 22 | ber | 0.0166 | 12%
        {KNOWN} variant=genie                               | 22 | ber | 0.0128 | 12%
        csi=perfect                                         | 14 | ber | 0.0467 | 12%
                                                            | 14 | ber | 0.0503 | 15%
        relay=none                                          | 8  | ber | 0.0459 | 15%
    """,
)
