"""Values from closed forms and from an independent NumPy model of the paper."""

from reference_values import reference_test

test_reference = reference_test(
    "coop-ofdma",
    trials=40_000,
    table="""
    variant=none precoding=none fades_strong=0 fades_weak=0 | 10 | ber | 0.04356 |  4%
    variant=none precoding=none report_user=weak            | 15 | ber | 0.06791 |  4%
    variant=none                                            | 15 | ber | 0.0214  |  6%
    variant=half report_user=strong                         | 15 | ber | 0.0178  |  8%
    variant=half report_user=weak                           | 15 | ber | 0.00664 | 10%
    report_user=strong                                      | 15 | ber | 0.0134  |  8%
    report_user=weak                                        | 15 | ber | 0.0108  |  8%
    precoding=none                                          | 15 | ber | 0.0289  |  5%
    exchange=off                                            | 15 | ber | 0.0462  |  5%
    exchange=off group_size=4                               | 10 | ber | 0.0712  |  6%
    inter_snr_db=8 alpha=0.9 beta=0.8                       | 15 | ber | 0.0517  |  5%
    allocation=search report_user=weak                      | 15 | ber | 0.0082  | 12%
    """,
)
