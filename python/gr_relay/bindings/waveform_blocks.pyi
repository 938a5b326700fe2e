from collections.abc import Sequence

from gnuradio import gr

from gr_relay.phy.subcarriers import Used

class _FbmcBlock(gr.basic_block):
    def __init__(
        self, fft_size: int = 128, used: Used = None, overlap: int = 4, length_tag: str = ""
    ) -> None: ...

class fbmc_modulator(_FbmcBlock): ...
class fbmc_demodulator(_FbmcBlock): ...

class fbmc_equalizer(gr.basic_block):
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
    ) -> None: ...
    def set_taps(self, taps: Sequence[complex]) -> None: ...

class _OfdmBlock(gr.basic_block):
    def __init__(
        self, fft_size: int = 128, used: Used = None, cyclic_prefix: int = 32, length_tag: str = ""
    ) -> None: ...

class ofdm_modulator(_OfdmBlock): ...
class ofdm_demodulator(_OfdmBlock): ...

class _ScfdmaBlock(gr.basic_block):
    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        cyclic_prefix: int = 32,
        half_shift: bool = False,
        length_tag: str = "",
    ) -> None: ...

class scfdma_modulator(_ScfdmaBlock): ...
class scfdma_demodulator(_ScfdmaBlock): ...
