from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Ends:
    silent: ClassVar[Ends]
    tail_biting: ClassVar[Ends]
    open: ClassVar[Ends]

def cut_spectra(
    samples: ArrayLike, starts: ArrayLike, length: int, fft_size: int
) -> NDArray[np.complex64]: ...
def viterbi(
    received: ArrayLike, early: ArrayLike, late: ArrayLike, modulation: str, delay: int, ends: Ends
) -> NDArray[np.uint8]: ...
def detect(
    rows: ArrayLike,
    early: ArrayLike,
    late: ArrayLike,
    delay: int,
    shift: int,
    modulation: str,
    ring: Ends,
    /,
) -> NDArray[np.uint8]: ...
def soften(
    rows: ArrayLike,
    early: ArrayLike,
    late: ArrayLike,
    delay: int,
    shift: int,
    decided: ArrayLike,
    /,
) -> tuple[NDArray[np.complex64], NDArray[np.float32]]: ...
def ofdm_blocks(symbols: ArrayLike, prefix: int, /) -> NDArray[np.complex64]: ...

class DiamondCuts:
    case: int
    block_delay: int
    early: int
    firsts: list[int]
    length: int
    def row_delay(self, blocks: int, /) -> int: ...
    def late_shift(self, shift: int, /) -> int: ...
    def starts(self, blocks: int, /) -> list[int]: ...

class DiamondTiming:
    size: int
    prefix: int
    spread: int
    full_duplex: bool
    period: int
    latency: int
    def __init__(self, size: int, prefix: int, spread: int, full_duplex: bool, /) -> None: ...
    def window(self, arrival_a: int, arrival_b: int, /) -> int: ...
    def cuts(self, first: int, second: int, /) -> DiamondCuts: ...
    def forward(
        self, heard: ArrayLike, first: int, window: int, shift: int, /
    ) -> NDArray[np.complex64]: ...

class DiamondSlot:
    timing: DiamondTiming
    frames: int
    blocks: int
    capacity: int
    span: int
    lead: int
    samples: int
    def __init__(
        self,
        symbols: int,
        subcarriers: int = 64,
        used: int = 48,
        prefix: int = 208,
        spread: int = 72,
        full_duplex: bool = False,
        shift: int = 0,
        blocks: int = 128,
        up_delay: int = 48,
        down_delay: int = 286,
        guard: int = 256,
    ) -> None: ...
