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
