"""Two users of an OFDMA uplink forward each other's signal on top of their own.

After Y. Yu, S. Yatawatta and A. P. Petropulu, "A precoded OFDMA system with user cooperation".
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.coop_ofdma import radio
from gr_relay.schemes.coop_ofdma.settings import CoopOfdmaSettings
from gr_relay.schemes.coop_ofdma.simulation import CoopOfdmaSimulation

SCHEME = Scheme(
    name="coop-ofdma",
    summary="Two OFDMA users amplify for each other; the base station decodes precoded groups",
    settings=CoopOfdmaSettings,
    simulation=CoopOfdmaSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "subcarriers": 128,
        "active_subcarriers": lambda settings: 4 * max(1, settings.subcarriers * 9 // 64),
        # No channel fades single subcarriers, so distance makes the weak user weak.
        "fades_strong": 0,
        "fades_weak": 0,
        "weak_loss_db": 6,
        # A fresh fade for each burst would give every variant a diversity that it has not earned.
        "air.fading": "continuous",
    },
    former_stages={
        "amplifier": "slot_demodulator partner_amplifier",
        "encoder": "packet_encoder",
        "precoder": "inter_block_precoder",
        "grouper": "subcarrier_grouper",
        "modulator": "cooperative_modulator",
        "estimator": "slot_demodulator weight_allocator cycle_whitener",
        "groups": "group_decoder",
        "decoder": "user_separator packet_decoder",
    },
)
