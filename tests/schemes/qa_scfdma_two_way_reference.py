"""Values from closed forms and from an independent NumPy model of the paper."""

from reference_values import reference_test

test_reference = reference_test(
    "scfdma-two-way",
    trials=20_000,
    table="""
    users=1 channel=awgn csi=perfect           |  6 | ber | 0.0230  |  5%
    channel=rayleigh csi=perfect equalizer=zf  | 14 | ber | 0.0188  | 12%
    users=1 csi=ls                             | 14 | mse | 0.0199  |  3%
    users=1 csi=ml                             | 14 | mse | 0.00856 |  5%
    users=1 csi=perfect                        | 14 | ber | 0.0133  | 10%
    users=1 csi=ls                             | 14 | ber | 0.0235  | 10%
    users=1 csi=ml                             | 14 | ber | 0.0176  | 10%
    csi=perfect                                | 14 | ber | 0.00754 | 10%
    csi=ml                                     | 14 | ber | 0.0187  | 10%
    csi=ls                                     | 30 | ber | 0.0080  | 15%
    channel=ht1                                | 30 | ber | 0.0132  | 12%
    users=3 resource_blocks=4                  | 14 | ber | 0.0276  | 10%
    link=end-to-end                            | 14 | ber | 0.0514  | 10%
    noise_estimate=printed                     | 14 | ber | 0.086   | 10%
    """,
)
