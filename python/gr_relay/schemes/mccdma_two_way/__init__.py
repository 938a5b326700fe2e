"""Many pairs share one relay, and each pair precodes so that its two signals arrive as one.

After T. Liu and C. Yang, "Equivalent signal-alignment-based frequency-domain equalization for
MC-CDMA two-way relay systems".
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.mccdma_two_way import layout, radio
from gr_relay.schemes.mccdma_two_way.settings import MccdmaSettings
from gr_relay.schemes.mccdma_two_way.simulation import MccdmaSimulation

SCHEME = Scheme(
    name="mccdma-two-way",
    summary="Many pairs on MC-CDMA codes; each pair arrives aligned, and the relay decides its XOR",
    settings=MccdmaSettings,
    simulation=MccdmaSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "pairs": 2,
        "subcarriers": 4,
        "taps": 4,
        "frame.bytes": layout.packet_bytes,
        "air.fading": "continuous",
    },
)
