"""The slots of ``fbmc-two-way-df``, which radios and the simulator share."""

from typing import NamedTuple

from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.coding.xor import coded_bytes
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Fbmc
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings

_GUARD = 80  # paths may lie half of this from the strongest, and Veh-A spans 39 samples
_PILOT_SPACING = 48
_REPORT_TAPS = 32  # they reach 19 samples from the mean delay, at 72 of 128 subcarriers


class Layouts(NamedTuple):
    access: SharedSlot
    codec: PacketCodec
    broadcast: SharedSlot
    xor_codec: PacketCodec
    feedback: FeedbackLink


def layouts(settings: TwoWayDfSettings, n_bytes: int, code: str) -> Layouts:
    """Return the slots for QPSK packets of ``n_bytes`` under ``code``."""
    waveform = Fbmc(settings.subcarriers, range(-settings.used // 2, settings.used // 2))
    codec, xor_codec = (PacketCodec(size, "qpsk", code) for size in (n_bytes, coded_bytes(n_bytes)))

    def slot(ports: int, packets: PacketCodec, sounded: int) -> SharedSlot:
        return SharedSlot(
            waveform,
            ports,
            packets.n_symbols,
            sounded=sounded,
            pilot_spacing=_PILOT_SPACING,
            guard=min(_GUARD, settings.subcarriers),
            smooth=False,  # the multi-tap steps fit the paths
        )

    feedback = FeedbackLink(waveform, 2, min(_REPORT_TAPS, settings.used))
    return Layouts(slot(2, codec, 2), codec, slot(1, xor_codec, 0), xor_codec, feedback)
