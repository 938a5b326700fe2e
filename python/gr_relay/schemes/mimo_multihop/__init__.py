"""Spatial streams cross a chain of multi-antenna relays, with beamforming on every hop.

After section 2.1 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.mimo_multihop import radio
from gr_relay.schemes.mimo_multihop.settings import MimoSettings
from gr_relay.schemes.mimo_multihop.simulation import MimoSimulation

SCHEME = Scheme(
    name="mimo-multihop",
    summary="FBMC streams over a chain of multi-antenna relays, with coordinated beamforming",
    settings=MimoSettings,
    simulation=MimoSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "subcarriers": 128,
        "active_subcarriers": lambda settings: 2 * (settings.subcarriers * 9 // 32),  # 72 of 128
        "sample_rate": 1.92e6,
        "air.fading": "continuous",
    },
    former_stages={
        "encoder": "packet_encoder",
        "precoder": "channel_predictor beamforming_precoder",
        "modulator": "slot_modulator",
        "separator": "slot_demodulator channel_report stream_separator",
        "relay": "stream_relay",
        "decoder": "packet_decoder",
        "reporter": "report_modulator",
        "feedback": "report_demodulator",
    },
)
