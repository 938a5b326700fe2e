"""Values from a separate model of the scheme, and one closed form."""

from reference_values import reference_test

test_reference = reference_test(
    "async-diamond",
    trials=6000,
    table="""
                                                      | 18 | ber  | 0.0074  | 10%
                                                      | 18 | rate | 0.46921 | 1e-5 | 20
    variant=anc-fd                                    | 14 | ber  | 0.0128  | 10%
    variant=anc-stbc modulation=64qam                 | 24 | ber  | 0.0151  | 10%
    variant=anc-stbc modulation=64qam                 | 24 | rate | 0.46829 | 1e-5 | 20
    variant=anc-ofdm modulation=64qam                 | 28 | ber  | 0.0127  | 10%
    channel=awgn delay_2b=64 delay_b1=0 delay_b2=0    |  6 | ber  | 0.00727 | 5%
    delay_2b=372                                      | 14 | ber  | 0.0132  | 10%
    delay_2b=420                                      | 16 | ber  | 0.0164  | 10%
    receiver=a delay_b2=130                           | 16 | ber  | 0.0169  | 10%
    delay_2b=30 subcarrier_diversity=off              | 18 | ber  | 0.0161  | 10%
    delay_2b=30 subcarrier_diversity=open             | 18 | ber  | 0.0095  | 10%
    delay_2b=30 subcarrier_diversity=tail-biting      | 18 | ber  | 0.0079  | 10%
    channel=three-tap delay_2b=145 csi_error=0.05     | 15 | ber  | 0.0131  | 12%
    fading=jakes doppler=0.001                        | 24 | ber  | 0.0044  | 15% | 3000
    """,
)
