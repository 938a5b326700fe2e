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
    "phy.estimation.estimator": ["ChannelEstimator"],
    "phy.framing.format": ["FrameFormat"],
    "phy.framing.frames": ["FrameDetector", "FrameReceiver", "FrameTransmitter"],
    "phy.relaying.groups": ["GroupCode"],
    "phy.coding.packet": ["PacketCodec"],
    "phy.pdu": ["Pdu"],
    "phy.antennas.space_time": ["InterferenceCanceller", "OrthogonalCode", "QuasiOrthogonalModem"],
    "phy.relaying.spreading": ["SpreadingCodes"],
    #
    # Shared slots and feedback
    "phy.slots.shared_slot": ["SharedSlot"],
    "phy.feedback.link": ["FeedbackLink"],
    "bindings.slot_modem_blocks": [
        "channel_predictor",
        "channel_report",
        "packet_decoder",
        "packet_encoder",
        "report_demodulator",
        "report_modulator",
        "slot_demodulator",
        "slot_detector",
        "slot_modulator",
    ],
    #
    # The schemes' own steps
    "bindings.delay_diversity": ["DiamondSlot"],
    "bindings.diamond_blocks": [
        "diamond_amplifier",
        "diamond_deframer",
        "diamond_echo_remover",
        "diamond_modulator",
        "diamond_sounder",
        "diamond_survey",
    ],
    "bindings.echo_blocks": [
        "echo_canceller",
        "fbmc_one_tap_detector",
        "fbmc_sic_decoder",
        "own_burst",
        "slot_amplifier",
    ],
    "bindings.exchange_blocks": [
        "subframe_demodulator",
        "subframe_detector",
        "xor_decoder",
        "xor_encoder",
    ],
    "bindings.group_blocks": [
        "cooperative_modulator",
        "cycle_whitener",
        "group_decoder",
        "inter_block_precoder",
        "partner_amplifier",
        "subcarrier_grouper",
        "user_separator",
        "weight_allocator",
    ],
    "bindings.multi_access_blocks": ["multi_access_relay", "phase_precoder"],
    "bindings.multitap_blocks": [
        "multitap_equalizer",
        "multitap_modulator",
        "pre_equalizer_design",
        "pre_equalizer_lookup",
        "sounding_predictor",
        "successive_decoder",
    ],
    "bindings.space_time_blocks": [
        "alamouti_combiner",
        "code_block_channel",
        "interference_canceller",
        "stbc_decoder",
        "stbc_encoder",
        "stbc_reencoder",
    ],
    "bindings.spatial_stream_blocks": ["beamforming_precoder", "stream_relay", "stream_separator"],
    "bindings.spreading_blocks": [
        "mccdma_alignment_meter",
        "mccdma_amplifier",
        "mccdma_broadcast_precoder",
        "mccdma_combiner",
        "mccdma_despreader",
        "mccdma_echo_canceller",
        "mccdma_precoder",
        "mccdma_spreader",
        "pnc_decoder",
        "pnc_demapper",
    ],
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
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name in MOVED:
        return import_module(f"{__name__}.{name}")
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
