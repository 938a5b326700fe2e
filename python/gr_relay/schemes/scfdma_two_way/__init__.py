"""Users share subcarriers, a relay separates them and broadcasts each pair's XOR.

After section 3.1 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.scfdma_two_way import radio
from gr_relay.schemes.scfdma_two_way.settings import ScfdmaSettings
from gr_relay.schemes.scfdma_two_way.simulation import ScfdmaSimulation

SCHEME = Scheme(
    name="scfdma-two-way",
    summary="Up to four SC-FDMA users at once, CAZAC channel estimation, XOR network coding",
    settings=ScfdmaSettings,
    simulation=ScfdmaSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "link": lambda settings: "uplink" if settings.users % 2 else "end-to-end",
        "resource_blocks": 6,
        "regularisation": 1.0,
    },
    former_stages={
        "encoder": "packet_encoder pilot_inserter",
        "modulator": "scfdma_modulator",
        "demodulator": "subframe_demodulator",
        "estimator": "cazac_estimator",
        "decoder": "subframe_detector packet_decoder",
    },
)
