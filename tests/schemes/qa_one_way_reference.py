"""Values from closed forms and from a separate NumPy model of the paper's set-up."""

from reference_values import reference_test

EQUAL_HOPS = "duplex=half path_loss_exponent=0"

CLOSED_FORMS = f"""
    channel=awgn relay=none                           | 8  | ber | 6.004e-3 | 5% | 1000
    channel=awgn {EQUAL_HOPS}                         | 10 | ber | 1.455e-2 | 5% | 1000
    channel=awgn {EQUAL_HOPS} relay=df                | 8  | ber | 1.194e-2 | 5% | 1000
    channel=rayleigh {EQUAL_HOPS}                     | 15 | ber | 3.544e-2 | 6%
    channel=rayleigh {EQUAL_HOPS} relay=df            | 15 | ber | 2.974e-2 | 6%
    channel=rayleigh relay=none direct_channel=single | 15 | ber | 1.510e-2 | 10%
    channel=rayleigh relay=none                       | 15 | ber | 4.326e-2 | 10%
"""

test_closed_forms_hold_for_every_waveform = reference_test(
    "one-way",
    trials=20_000,
    table="\n".join(
        f"waveform={waveform} {row.strip()}"
        for waveform in ("fbmc", "ofdm", "scfdma")
        for row in CLOSED_FORMS.strip().splitlines()
    ),
)

test_values_of_the_reference_model = reference_test(
    "one-way",
    trials=2000,
    table="""
                                       | 15 | ber     | 2.04e-2 | 6%  | 20000
        waveform=scfdma equalizer=mmse | 15 | ber     | 6.83e-3 | 10% | 20000
        timing_offset=4 stages=1       | 20 | sndr_db | 13.06   | 0.3
        timing_offset=4                | 20 | sndr_db | 17.06   | 0.3
                                       | 20 | rate    | 5.83    | 2%
        timing_offset=4 relay=df       | 60 | rate    | 7.53    | 1%
    """,
)
