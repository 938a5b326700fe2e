"""What users may pass to a block, as its C++ takes it. The bindings call these by name."""

from typing import Any, get_args

import numpy as np

from gr_relay.bindings import frames, pilots, slots
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.estimation.pilot_layout import PilotLayout
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.framing.format import packet_format
from gr_relay.phy.relaying.compute_forward import Variant
from gr_relay.phy.relaying.spreading import SpreadingCodes
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.subcarriers import indices_of as indices_of
from gr_relay.support import parameters
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

_SQUARE_QAMS = ("qpsk", "16qam", "64qam")


def points_of(constellation: Any) -> list[complex]:
    """Return the points, by label, of a name, a constellation of GNU Radio's or ours, or a list."""
    if isinstance(constellation, str):
        constellation = Constellation(constellation)
    if isinstance(constellation, Constellation):
        return constellation.points.tolist()
    if hasattr(constellation, "dimensionality"):
        if constellation.dimensionality() != 1:
            raise InputError("the constellation's dimensionality must be 1")
        return list(constellation.points())
    if np.ndim(constellation) != 1:
        raise InputError(
            "constellation must be a name such as 'qpsk', a Constellation Object, or a list of "
            f"points, not {constellation!r}"
        )
    return _complex_values(constellation, "constellation")


def qam_name(modulation: Any) -> str:
    """Return the name of a square QAM of unit energy, whatever its labels are."""
    if isinstance(modulation, str):
        return Constellation(modulation).name
    points = np.array(points_of(modulation))
    for name in _SQUARE_QAMS:
        ours = Constellation(name).points
        if len(ours) == len(points) and abs(ours[:, None] - points).min(axis=1).max() < 1e-3:
            return name
    raise InputError("modulation must have the points of qpsk, 16qam or 64qam, at unit power")


def variant_name(variant: str) -> str:
    with as_input_error():
        return choose(variant, get_args(Variant), "variant")


def csi_name(csi: object) -> str:
    """GNU Radio Companion reads a bare ``True`` as a boolean, and users write either."""
    with as_input_error():
        return choose(str(csi), ("estimated", "true"), "csi")


def channel_values(channel: Any) -> list[complex]:
    return [] if channel is None else _complex_values(channel, "channel")


def layout_kernel(layout: object) -> pilots.PilotLayout:
    if not isinstance(layout, PilotLayout):
        raise InputError(
            f"layout must be a gr_relay.PilotLayout, or a Pilot Layout block's id, not {layout!r}"
        )
    return layout.kernel()


def code_table(name: str, codes: object) -> tuple[int, int, list[complex], list[int]]:
    wanted = "a gr_relay.SpreadingCodes, such as a Spreading Codes block's id"
    found = parameters.instance(name, codes, SpreadingCodes, wanted)
    return found.chips, found.groups, found.matrix.ravel().tolist(), found.one_tap_columns


def slot_kernel(name: str, slot: object) -> slots.SlotFormat:
    wanted = "a gr_relay.SharedSlot, such as a Shared Slot block's id or a node's slot's layout"
    return parameters.instance(name, slot, SharedSlot, wanted).format


def packet_kernel(name: str, codec: object) -> frames.PacketFormat:
    wanted = "a gr_relay.PacketCodec, such as a Packet Codec block's id or a node's slot's codec"
    packet = parameters.instance(name, codec, PacketCodec, wanted)
    return packet_format(packet.n_bytes, packet.modulation, packet.code)


def feedback_kernel(name: str, link: object) -> slots.FeedbackFormat:
    wanted = "a gr_relay.FeedbackLink, such as a Feedback Link block's id"
    return parameters.instance(name, link, FeedbackLink, wanted).kernel()


def _complex_values(values: Any, name: str) -> list[complex]:
    try:
        return np.ravel(np.asarray(values, complex)).tolist()
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers in rows of equal length") from None
