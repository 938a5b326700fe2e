"""Where a subframe has its pilots, for the blocks that insert, remove and read them."""

from collections.abc import Sequence
from dataclasses import dataclass

from gr_relay.bindings import pilots
from gr_relay.phy.framing.format import WAVEFORMS
from gr_relay.phy.waveforms.subcarriers import Used, indices_of
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose


@dataclass(frozen=True)
class PilotLayout:
    """A subframe of ``symbols`` multicarrier symbols: pilots, data, and a silent ``tail``.

    A pilot begins at each of ``pilot_symbols``, and lasts one symbol, or four for fbmc. The
    ``senders`` take turns at them; for scfdma all send each pilot, with a cyclic shift of their
    own. ``kernels/pilot_layout.h`` has the sequences. ``overlap`` is for fbmc.
    """

    waveform: str = "ofdm"
    fft_size: int = 128
    used: Used = 72
    symbols: int = 12
    pilot_symbols: Sequence[int] = (0,)
    senders: int = 1
    tail: int = 0
    overlap: int = 4

    def __post_init__(self) -> None:
        with as_input_error():
            object.__setattr__(self, "waveform", choose(self.waveform, WAVEFORMS, "waveform"))
            object.__setattr__(self, "used", indices_of(self.fft_size, self.used))
            try:
                object.__setattr__(self, "pilot_symbols", tuple(self.pilot_symbols))
                self.kernel()
            except TypeError:
                raise InputError(
                    "pilot_symbols must be a list of whole numbers, and symbols, senders, tail "
                    "and overlap one each"
                ) from None

    @property
    def subcarriers(self) -> list[int]:
        """The indices of the used subcarriers."""
        return list(indices_of(self.fft_size, self.used))

    @property
    def width(self) -> int:
        """The values in a symbol."""
        return len(self.subcarriers)

    @property
    def data_symbols(self) -> list[int]:
        """The places of the symbols that carry data."""
        return self.kernel().data_symbols()

    @property
    def data_values(self) -> int:
        """The constellation points that a subframe carries."""
        return len(self.data_symbols) * self.width

    def kernel(self) -> pilots.PilotLayout:
        """Return this layout as the C++ blocks take it."""
        return pilots.PilotLayout(
            self.waveform,
            self.fft_size,
            self.subcarriers,
            self.symbols,
            self.pilot_symbols,
            self.senders,
            self.tail,
            self.overlap,
        )
