"""Where everything lies in the three slots of ``mccdma-two-way``.

The codes are repeated on interleaved groups of subcarriers. Training and pilots have unit energy on
each subcarrier, and data has the paper's energies, P_U and 2 P_R with P_U + P_R = 1. So a link's
SNR is the simulator's ``snr_db``.
"""

from __future__ import annotations

import math

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.coding.xor import coded_bytes, xor_encode
from gr_relay.phy.feedback import ReportCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Ofdm
from gr_relay.schemes.mccdma_two_way.settings import MccdmaSettings

UPLINK, FEEDBACK, BROADCAST = "uplink", "feedback", "broadcast"
FFT_SIZE, BAND = 128, 64
TAP_SPACING = FFT_SIZE // BAND
"""Samples. Taps this far apart give the chips of a group the channel that the paper's have."""
GAIN_ROWS = 4
"""How often an amplifying relay sends each of a pair's two gains, ahead of the sums."""


def packet_bytes(settings: MccdmaSettings) -> int:
    """Return the size of a coded packet that fills about 8 ms, but at least 64 bytes."""
    bits = 1 if settings.modulation == "bpsk" else 2
    return max(64, 6 * bits * (BAND // settings.subcarriers) - 24)


def profile(settings: MccdmaSettings) -> DelayProfile:
    if settings.channel == "awgn":
        return delay_profile("awgn")
    delays = tuple(TAP_SPACING * tap for tap in range(settings.taps))
    return DelayProfile(delays, (1.0,) * settings.taps, name=f"{settings.taps} equal taps")


class Layout:
    """In the uplink, user u trains port u through its precoder and port 2 K + u without."""

    def __init__(self, settings: MccdmaSettings, frame: FrameSettings) -> None:
        self.settings = settings
        self.users = 2 * settings.pairs
        self.codes = settings.codes(BAND // settings.subcarriers)
        self.codec = PacketCodec(coded_bytes(frame.bytes) + 1, settings.modulation, frame.code)
        self.user_energy, self.relay_energy = settings.energies()

        # Nodes time themselves on the strongest path, which may be the last, and open their FFT
        # a quarter of the prefix before it.
        spread = max(8, int(max(profile(settings).delays)))
        self.prefix = 4 * spread
        width = self.codes.width
        waveform = Ofdm(FFT_SIZE, width, self.prefix)
        rows = math.ceil(self.codec.n_symbols / self.codes.groups)
        self.uplink = SharedSlot(
            waveform, self.users, rows * width, sounded=self.users, smooth=False
        )
        rows += 2 * GAIN_ROWS * (settings.relay == "af")
        self.broadcast = SharedSlot(waveform, 1, rows * width)

        self.frames = FrameFormat("ofdm", FFT_SIZE, 72, self.prefix)
        self.report = ReportCodec(FFT_SIZE, width, taps=4 + math.ceil(1.25 * spread))
        self.feedback = PacketCodec(self.users * self.report.n_bytes, "qpsk", "conv")

    def framed(self, user: int, packet: bytes) -> bytes:
        """Return a user's packet, which may be empty, XOR-coded with an absent partner's.

        The XOR of a pair's two is then the coded packet of both, though the relay knows neither.
        """
        coded = xor_encode(b"", packet) if user % 2 else xor_encode(packet, b"")
        return coded.ljust(self.codec.n_bytes - 1, b"\0") + bytes([self.mark(user)])

    @staticmethod
    def mark(user: int) -> int:
        """The last byte names the sender: another pair's cross-talk can pass every checksum."""
        pair, side = divmod(user, 2)
        return (pair + 1) << (4 * side)
