from collections.abc import Sequence

from gr_relay.bindings.processors import ChannelReader, Processor
from gr_relay.phy.waveforms.subcarriers import Used

class fbmc_modulator(Processor):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        overlap: int = 4,
        length_tag: str = "",
        ports: str = "stream",
    ) -> None: ...

class fbmc_demodulator(Processor):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        overlap: int = 4,
        length_tag: str = "",
        ports: str = "stream",
        stages: int = 0,
    ) -> None: ...

class fbmc_equalizer(ChannelReader):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        overlap: int = 4,
        taps: Sequence[complex] = (1,),
        stages: int = 2,
        first_delay: int = 0,
        fade_floor: float = 0.0,
        length_tag: str = "",
        ports: str = "stream",
    ) -> None: ...
    def set_taps(self, taps: Sequence[complex]) -> None: ...

class ofdm_modulator(Processor):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        cyclic_prefix: int = 32,
        length_tag: str = "",
        ports: str = "stream",
        guard: int = 0,
    ) -> None: ...

class ofdm_demodulator(Processor):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        cyclic_prefix: int = 32,
        length_tag: str = "",
        ports: str = "stream",
    ) -> None: ...

class scfdma_modulator(Processor):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        cyclic_prefix: int = 32,
        half_shift: bool = False,
        length_tag: str = "",
        ports: str = "stream",
        first_prefix: int = 0,
        slot_symbols: int = 7,
    ) -> None: ...

class scfdma_demodulator(Processor):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        cyclic_prefix: int = 32,
        half_shift: bool = False,
        length_tag: str = "",
        ports: str = "stream",
        first_prefix: int = 0,
        slot_symbols: int = 7,
        despread: bool = True,
    ) -> None: ...
