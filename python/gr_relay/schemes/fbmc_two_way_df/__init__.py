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
    former_stages={
        "pre_equalizer": "packet_encoder pre_equalizer_design multitap_modulator",
        "successive_decoder": "slot_demodulator sounding_predictor channel_report "
        "pre_equalizer_lookup successive_decoder",
        "xor": "xor_encoder xor_decoder",
        "modulator": "packet_encoder slot_modulator report_modulator",
        "equalizer": "slot_demodulator multitap_equalizer packet_decoder report_demodulator",
    },
)
