from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

max_taps: int

def fit_taps(heard: ArrayLike, sent: ArrayLike, taps: int, delay: int) -> NDArray[np.complex64]: ...
def one_tap(values: ArrayLike, response: ArrayLike) -> NDArray[np.float32]: ...
def refine(
    fft_size: int,
    used: Sequence[int],
    pulse: ArrayLike,
    centre: float,
    error: ArrayLike,
    taps: ArrayLike,
    decided: ArrayLike,
) -> NDArray[np.float32]: ...

class EchoCanceller:
    def __init__(self, taps: int, max_offset: float) -> None: ...
    def cancel(self, heard: ArrayLike, sent: ArrayLike) -> dict[str, Any]: ...
