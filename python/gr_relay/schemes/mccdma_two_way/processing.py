"""Where everything lies in the three slots of ``mccdma-two-way``.

The codes are repeated on interleaved groups of subcarriers. Training and pilots have unit energy on
each subcarrier, and data has the paper's energies, P_U and 2 P_R with P_U + P_R = 1. So a link's
SNR is the simulator's ``snr_db``.
"""

from __future__ import annotations

import math

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.coding.xor import coded_bytes
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.relaying.spreading import GAIN_ROWS
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Ofdm
from gr_relay.schemes.mccdma_two_way.settings import MccdmaSettings

FFT_SIZE, BAND = 128, 64
TAP_SPACING = FFT_SIZE // BAND
"""Samples. Taps this far apart give the chips of a group the channel that the paper's have."""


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
    """In the uplink, user u trains port u through its precoder, and sounded port u without."""

    def __init__(self, settings: MccdmaSettings, frame: FrameSettings) -> None:
        self.codes = codes = settings.codes(BAND // settings.subcarriers)
        self.codec = PacketCodec(coded_bytes(frame.bytes), settings.modulation, frame.code)
        user, relay = settings.energies()
        self.user_gain, self.relay_gain = math.sqrt(user), math.sqrt(2 * relay)
        self.training_gain = math.sqrt(codes.chips)
        """A user's weights have norm 1 over a code's chips."""

        # Nodes time themselves on the strongest path, which may be the last, and open their FFT
        # a quarter of the prefix before it.
        spread = max(8, int(max(profile(settings).delays)))
        waveform, users = Ofdm(FFT_SIZE, codes.width, 4 * spread), 2 * settings.pairs
        rows = math.ceil(self.codec.n_symbols / codes.groups)
        self.uplink = SharedSlot(waveform, users, rows * codes.width, sounded=users, smooth=False)
        rows += GAIN_ROWS * (settings.relay == "af")
        self.broadcast = SharedSlot(waveform, 1, rows * codes.width)
        # With fewer taps the default round is shorter than a turnaround, and feedback waits longer.
        self.feedback = FeedbackLink(waveform, users, taps=6 + math.ceil(1.25 * spread))
        self.frames = FrameFormat("ofdm", FFT_SIZE, 72, 4 * spread)
