"""Two terminals swap data through a relay that decodes both and broadcasts their XOR.

After section 3.2 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
"""

from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.simulation import TwoWayDfSimulation
from gr_relay.schemes.scheme import Scheme

SCHEME = Scheme(
    name="fbmc-two-way-df",
    summary="Two terminals send at once over FBMC; the relay decodes both and broadcasts the XOR",
    settings=TwoWayDfSettings,
    simulation=TwoWayDfSimulation,
)
