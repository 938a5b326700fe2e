"""Many pairs share one relay, and each pair precodes so that its two signals arrive as one.

After T. Liu and C. Yang, "Equivalent signal-alignment-based frequency-domain equalization for
MC-CDMA two-way relay systems".
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.mccdma_two_way import processing, radio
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
        "frame.bytes": processing.packet_bytes,
        "air.fading": "continuous",
    },
    former_stages={
        "encoder": "packet_encoder channel_predictor",
        "precoder": "mccdma_precoder mccdma_broadcast_precoder",
        "spreader": "mccdma_spreader",
        "modulator": "slot_modulator report_modulator",
        "demodulator": "slot_demodulator channel_report report_demodulator",
        "despreader": "mccdma_despreader",
        "alignment_meter": "mccdma_alignment_meter",
        "amplifier": "mccdma_amplifier",
        "demapper": "pnc_demapper",
        "combiner": "mccdma_combiner",
        "echo_canceller": "mccdma_echo_canceller",
        "decoder": "packet_decoder pnc_decoder",
    },
)
