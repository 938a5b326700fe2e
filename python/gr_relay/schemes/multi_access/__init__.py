"""Two sources send at once, and a relay helps the destination to tell them apart.

After section 3.5 of A. Cipriano (ed.), "Evaluation of relaying strategies", EMPhAtiC D7.1.
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.multi_access import radio
from gr_relay.schemes.multi_access.settings import MultiAccessSettings
from gr_relay.schemes.multi_access.simulation import MultiAccessSimulation

SCHEME = Scheme(
    name="multi-access",
    summary="Two sources at once; the relay amplifies, decodes or computes their sum, or chooses",
    settings=MultiAccessSettings,
    simulation=MultiAccessSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={"air.fading": "continuous"},
    former_stages={
        "feedback": "report_demodulator",
        "encoder": "packet_encoder",
        "modulator": "channel_predictor phase_precoder slot_modulator report_modulator",
        "receiver": "slot_demodulator channel_report multi_access_relay",
        "computer": "compute_forward",
        "detector": "slot_demodulator slot_detector",
        "decoder": "packet_decoder",
    },
)
