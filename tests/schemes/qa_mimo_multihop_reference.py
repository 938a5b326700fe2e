"""Values from a closed form and from a separate NumPy model of the paper's set-up."""

from reference_values import reference_test

test_reference_values = reference_test(
    "mimo-multihop",
    trials=500,
    quick_share=0.16,
    table="""
                                                        | 4  | ber | 0.0285   | 10%
                                                        | 8  | ber | 0.0048   | 12%
        channel=ped-a                                   | 4  | ber | 0.0280   | 12%
        relays=2                                        | 4  | ber | 0.0037   | 12%
        relay=df                                        | 4  | ber | 0.0160   | 12%
        variant=zf                                      | 8  | ber | 0.053    | 10%
        variant=zf relay_gain=per-stream                | 8  | ber | 0.034    | 10%
        subcarriers=256                                 | 30 | ber | 0.0012   | 20%
        waveform=ofdm variant=svd                       | 8  | ber | 0.0125   | 12%
        waveform=ofdm variant=svd relay_gain=per-stream | 8  | ber | 0.0043   | 12%
        waveform=ofdm variant=inversion relay=none      | 20 | ber | 0.004188 | 15% | 1000
    """,
)
