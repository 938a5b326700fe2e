"""The slots of ``ic-relay``.

Every transmit antenna is a port of a shared slot, with training and pilots of its own, so each
listener measures and tracks all of its gains. The codes run down each OFDM subcarrier.
"""

from __future__ import annotations

from gr_relay.phy.antennas.soft_forwarding import SoftForwarding
from gr_relay.phy.antennas.space_time import QuasiOrthogonalModem
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Ofdm
from gr_relay.schemes.ic_relay.settings import IcRelaySettings

FORMAT = FrameFormat("ofdm", fft_size=128, used=72, cyclic_prefix=32)
SUBCARRIERS = len(FORMAT.subcarriers)


def slot_of(antennas: int, rows: int) -> SharedSlot:
    """Return the slot in which so many transmit antennas each send so many coded rows."""
    waveform = Ofdm(FORMAT.fft_size, FORMAT.used, FORMAT.cyclic_prefix)
    return SharedSlot(waveform, antennas, rows * SUBCARRIERS)


def hops(settings: IcRelaySettings, codec: PacketCodec) -> tuple[SharedSlot, SharedSlot]:
    """Return the slot of all sources, and that in which the relay forwards one."""
    modem = QuasiOrthogonalModem(settings.source_antennas, settings.modulation)
    rows = modem.rows(codec.n_bits, SUBCARRIERS)
    relayed = SoftForwarding(modem, settings.relay_antennas, SUBCARRIERS).rows(rows)
    return (
        slot_of(settings.users * settings.source_antennas, rows),
        slot_of(settings.relay_antennas, relayed),
    )
