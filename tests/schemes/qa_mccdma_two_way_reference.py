"""Values from closed forms and from an independent NumPy model of the paper."""

from reference_values import reference_test

test_reference = reference_test(
    "mccdma-two-way",
    trials=5000,
    table="""
    channel=awgn                 | 10 | rate | 1.2925  | 0.1% | 100
    channel=awgn                 | 10 | ber  | 0.01976 | 6%   | 1000
    channel=awgn relay=af        | 10 | ber  | 0.06141 | 5%   | 1000
    code=one-tap pairs=4         | 20 | rate | 0.6620  | 1%
    analysis=asymptotic          | 20 | rate | 2.4887  | 0.1%
                                 | 20 | rate | 2.326   | 1%
    pairs=30                     | 20 | rate | 3.325   | 1%   | 2000
    variant=sa                   | 20 | rate | 1.498   | 1.5%
    variant=sa code=iid pairs=8  | 20 | rate | 0.354   | 2%
    variant=nsa pairs=12         | 20 | rate | 1.258   | 1.5%
                                 | 15 | ber  | 0.0095  | 10%
    relay=af                     | 15 | ber  | 0.0271  | 8%
    """,
)
