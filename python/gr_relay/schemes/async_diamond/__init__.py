"""Two terminals exchange OFDM through two amplifying relays whose delays differ by whole blocks.

After A. Salim and T. M. Duman, "A Delay-Tolerant Asynchronous Two-Way-Relay System over
Doubly-Selective Fading Channels".
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.async_diamond import radio
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.async_diamond.simulation import DiamondSimulation

SCHEME = Scheme(
    name="async-diamond",
    summary="Two-way OFDM through two relays whose delays differ by more than any prefix",
    settings=DiamondSettings,
    simulation=DiamondSimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={
        "active_subcarriers": lambda settings: 2 * max(1, settings.subcarriers * 3 // 8),
        "margin": 12,
        "blocks": 128,
        "cp": lambda settings: "safe" if settings.variant == "anc-fd" else "paper",
        "delay_a2": lambda settings: settings.delay_a1,
        "delay_b2": lambda settings: settings.delay_b1,
        "delay_1a": lambda settings: settings.delay_1b,
        "delay_2a": lambda settings: settings.delay_2b,
    },
    former_stages={
        "modulator": "packet_encoder diamond_modulator",
        "amplifier": "diamond_sounder diamond_amplifier",
        "survey": "diamond_sounder diamond_survey",
        "cutter": "cut_and_accumulate",
        "echo remover": "diamond_echo_remover",
        "viterbi": "subcarrier_viterbi",
        "decoder": "diamond_deframer packet_decoder",
    },
)
