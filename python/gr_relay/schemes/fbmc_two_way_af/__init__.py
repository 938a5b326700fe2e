"""Two terminals send FBMC at once, a relay amplifies the sum, and each removes its own echo.

After section 3.3 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.fbmc_two_way_af import radio
from gr_relay.schemes.fbmc_two_way_af.settings import TwoWayAfSettings
from gr_relay.schemes.fbmc_two_way_af.simulation import TwoWayAfSimulation

SCHEME = Scheme(
    name="fbmc-two-way-af",
    summary="Two terminals send FBMC at once; the relay amplifies, and each cancels its own echo",
    settings=TwoWayAfSettings,
    simulation=TwoWayAfSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "relay_gain": "variable",
        "prototype": "phydyas",
        "subcarriers": 128,
        "active_subcarriers": lambda settings: 2 * (settings.subcarriers * 9 // 32),  # 72 of 128
        "sample_rate": 1.92e6,
        "frame.code": lambda settings: settings.coding,
    },
    former_stages={
        "modulator": "packet_encoder slot_modulator",
        "amplifier": "slot_amplifier",
        "own burst": "own_burst",
        "canceller": "echo_canceller",
        "detector": "slot_demodulator fbmc_one_tap_detector fbmc_sic_decoder",
    },
)
