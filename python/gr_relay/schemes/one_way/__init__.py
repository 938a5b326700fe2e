"""Source, relay, destination.

After section 3.4 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.one_way import radio
from gr_relay.schemes.one_way.settings import OneWaySettings
from gr_relay.schemes.one_way.simulation import OneWaySimulation

SCHEME = Scheme(
    name="one-way",
    summary="Source, relay, destination: amplify or decode and forward, on FBMC, OFDM or SC-FDMA",
    settings=OneWaySettings,
    simulation=OneWaySimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "duplex": "half",
        "active_subcarriers": lambda settings: 2 * (settings.subcarriers * 9 // 32),  # 72 of 128
        "direct_channel": "single",
    },
)
