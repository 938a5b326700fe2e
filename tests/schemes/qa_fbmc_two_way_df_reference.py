"""Values from closed forms and from a separate NumPy model of the paper's set-up."""

from reference_values import reference_test

test_reference_values = reference_test(
    "fbmc-two-way-df",
    trials=1000,
    table="""
        channel=awgn                           | 10 | rate | 2.196 | 0.2% | 20
        channel=awgn waveform=ofdm             | 10 | rate | 2.052 | 0.2% | 20
                                               | 20 | rate | 3.81  | 2%
        waveform=ofdm                          | 20 | rate | 3.59  | 2%
        waveform=ofdm power=equal              | 20 | rate | 3.39  | 2%
        waveform=ofdm power=equal ofdm_isi=yes | 20 | rate | 2.55  | 2.5%
        power=equal taps=1                     | 20 | rate | 2.82  | 2%
        power=equal taps=3                     | 30 | rate | 4.61  | 1.5%
        power=equal                            | 30 | rate | 5.06  | 1.5%
        power=equal taps=3 phase=bc            | 20 | rate | 5.21  | 3%
        power=equal subcarriers=64             | 40 | rate | 5.14  | 2%
        power=equal subcarriers=512            | 40 | rate | 6.84  | 2%   | 500
    """,
)

test_broadcast_over_flat_fading = reference_test(
    "fbmc-two-way-df",
    trials=20_000,
    quick_share=0.04,
    table="channel=rayleigh phase=bc power=equal | 10 | rate | 2.154 | 1.5%",
)
