"""What both ends of a link agree on before the first frame."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from gr_relay.bindings import frames
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.waveforms.subcarriers import Used, indices_of
from gr_relay.support import parameters
from gr_relay.support.errors import as_input_error

WaveformName = Literal["fbmc", "ofdm", "scfdma"]
WAVEFORMS: tuple[str, ...] = get_args(WaveformName)


@dataclass(frozen=True)
class FrameFormat:
    """A waveform and its numerology. Preamble, header and pilots follow from them.

    ``used`` is a count of subcarriers around the centre, their indices, or None for all.
    ``cyclic_prefix`` (samples) is for ofdm and scfdma, and ``overlap`` for fbmc.
    """

    waveform: str = "fbmc"
    fft_size: int = 128
    used: Used = 72
    cyclic_prefix: int = 32
    overlap: int = 4

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "waveform", parameters.one_of("waveform", self.waveform, WAVEFORMS)
        )
        counts = ["fft_size", "cyclic_prefix", "overlap"]
        counts += [] if isinstance(self.used, Iterable | None) else ["used"]
        for key in counts:
            object.__setattr__(self, key, parameters.whole(key, getattr(self, key)))
        with as_input_error():
            if not isinstance(self.used, int | None):
                object.__setattr__(self, "used", self.subcarriers)
            self.kernel()

    @property
    def subcarriers(self) -> tuple[int, ...]:
        """The indices of the used subcarriers."""
        return indices_of(self.fft_size, self.used)

    @property
    def symbol_samples(self) -> int:
        """The period of the multicarrier symbols, prefix included."""
        return self.kernel().row_samples

    @property
    def preamble_samples(self) -> int:
        """The samples of a burst before its first multicarrier symbol begins."""
        return self.kernel().grid_start

    @property
    def detector_delay(self) -> int:
        """The samples after a burst's last that are enough for a detector to report it."""
        return self.kernel().detector_delay

    def burst_samples(self, n_bytes: int, modulation: str = "qpsk", code: str = "conv") -> int:
        """Return the length of a burst, from the preamble's first sample to the tail's last."""
        with as_input_error():
            return self.kernel().burst_samples(packet_format(n_bytes, modulation, code))

    def kernel(self) -> frames.FrameFormat:
        """Return this format as the C++ kernels and blocks take it."""
        return frames.FrameFormat(
            self.waveform, self.fft_size, self.subcarriers, self.cyclic_prefix, self.overlap
        )


def packet_format(n_bytes: int, modulation: str, code: str) -> frames.PacketFormat:
    """Return a packet's size, modulation and code, in any spelling, as the kernels take them."""
    codec = PacketCodec(n_bytes, modulation, code)
    return frames.PacketFormat(n_bytes, codec.modulation, codec.code)
