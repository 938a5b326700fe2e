"""Two terminals swap data through a relay that decodes both and broadcasts their XOR.

After section 3.2 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.fbmc_two_way_df import radio
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.simulation import TwoWayDfSimulation

SCHEME = Scheme(
    name="fbmc-two-way-df",
    summary="Two terminals send at once over FBMC; the relay decodes both and broadcasts the XOR",
    settings=TwoWayDfSettings,
    simulation=TwoWayDfSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "active_subcarriers": lambda settings: 2 * (settings.subcarriers * 9 // 32),  # 72 of 128
        "power": "sic",
        "link": True,
        "air.fading": "continuous",
    },
)
