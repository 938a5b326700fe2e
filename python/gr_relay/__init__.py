"""Relay networks for GNU Radio.

Blocks and the main classes are attributes of this package. Each is loaded on first use, so
the simulator never imports GNU Radio.
"""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from gr_relay.support.moved import MOVED, MovedModules

sys.meta_path.append(MovedModules())

# An installation without pip brings the packages that the system lacks or has too old.
if (_BUNDLED := Path(__file__).with_name("_bundled")).is_dir():
    sys.path.insert(0, str(_BUNDLED))

_EXPORTS = {
    # Waveforms
    "phy.waveforms.waveform": ["Fbmc", "Ofdm", "Scfdma", "make_waveform"],
    "phy.estimation.cazac": ["CazacEstimator"],
    "blocks.cazac": ["cazac_estimator"],
    "bindings.waveform_blocks": [
        "fbmc_modulator",
        "fbmc_demodulator",
        "fbmc_equalizer",
        "ofdm_modulator",
        "ofdm_demodulator",
        "scfdma_modulator",
        "scfdma_demodulator",
    ],
    #
    # Between bits and a waveform
    "bindings.link_blocks": [
        "equalizer",
        "error_meter",
        "linear_detector",
        "pilot_estimator",
        "pilot_inserter",
        "pilot_remover",
        "symbol_demapper",
        "symbol_mapper",
    ],
    "blocks.display": ["channel_display"],
    "blocks.ending": ["end_with"],
    "phy.estimation.pilot_layout": ["PilotLayout"],
    #
    # Frames and relaying
    "bindings.frame_blocks": [
        "af_relay",
        "burst_relay",
        "df_relay",
        "frame_decoder",
        "frame_detector",
        "frame_encoder",
        "soft_combiner",
    ],
    "blocks.bursts": ["burst_receiver", "burst_transmitter"],
    "phy.relaying.compute_forward": ["ComputeForward"],
    "bindings.relaying_blocks": ["compute_forward", "cut_and_accumulate", "subcarrier_viterbi"],
    "phy.coding.constellation": ["Constellation"],
    "phy.relaying.delay_diversity": ["TwoCopies", "cut_spectra"],
    "phy.relaying.echo": ["EchoCanceller"],
    "blocks.echo_block": ["echo_canceller"],
    "phy.estimation.estimator": ["ChannelEstimator"],
    "phy.framing.format": ["FrameFormat"],
    "phy.framing.frames": ["FrameDetector", "FrameReceiver", "FrameTransmitter"],
    "blocks.group_blocks": ["group_decoder", "inter_block_precoder", "subcarrier_grouper"],
    "phy.relaying.groups": ["GroupCode"],
    "phy.coding.packet": ["PacketCodec"],
    "phy.pdu": ["Pdu"],
    "bindings.delay_diversity": ["DiamondSlot"],
    "phy.slots.shared_slot": ["SharedSlot"],
    "phy.feedback.link": ["FeedbackLink"],
    "phy.antennas.space_time": ["InterferenceCanceller", "OrthogonalCode", "QuasiOrthogonalModem"],
    "blocks.space_time_blocks": [
        "alamouti_combiner",
        "interference_canceller",
        "stbc_decoder",
        "stbc_encoder",
        "stbc_reencoder",
    ],
    "phy.relaying.spreading": ["SpreadingCodes"],
    "blocks.spreading_blocks": [
        "mccdma_broadcast_precoder",
        "mccdma_combiner",
        "mccdma_despreader",
        "mccdma_precoder",
        "mccdma_spreader",
        "pnc_demapper",
    ],
    "blocks.xor_blocks": ["xor_decoder", "xor_encoder"],
    #
    # Channel and virtual air
    "air.server": ["Air", "virtual_air"],
    "bindings.air_blocks": ["air_source", "air_sink", "fading_channel"],
    "channel.profiles": ["DelayProfile", "delay_profile"],
    #
    # Radios
    "radio.blocks": ["radio_sink", "radio_source"],
    #
    # Recordings
    "radio.recording.opening": ["open_recording"],
    "radio.recording.recorder": ["recorder"],
    "radio.recording.source": ["recording_source"],
    #
    # Scenarios
    "scenario": ["Scenario", "load_scenario"],
    #
    # Simulator
    "sim.api": ["simulate"],
    "sim.files": ["load_result"],
    #
    # Nodes
    "bindings.slot_blocks": ["burst_streamer", "slot_gate"],
    "node.flowgraph": ["NodeFlowgraph", "whole_node"],
    "bindings.node_blocks": ["slot_probe"],
    "node.chains": ["chain_end", "chain_start", "role_stage"],
    "node.front_ends": ["slot_receiver", "slot_transmitter"],
    "node.job": ["Job"],
    "network.launcher": ["launch"],
    "node.node": ["Node"],
    "node.slot_clock": ["slot_clock"],
    "blocks.pdu_function": ["pdu_function"],
    #
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
_MODULE_OF |= {
    line[6:].split("(")[0]: f"bindings.{stub.stem}"
    for stub in (Path(__file__).parent / "bindings/__init__.py")
    .resolve()
    .parent.glob("*_blocks.pyi")
    if stub.stem
    not in [
        f"{n}_blocks"
        for n in ["radio", "pdu", "air", "frame", "link", "relaying", "slot", "waveform", "node"]
    ]
    for line in stub.read_text().splitlines()
    if line.startswith("class ") and line[6].islower()
}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name in MOVED:
        return import_module(f"{__name__}.{name}")
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
