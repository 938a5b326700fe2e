from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

max_taps: int

def fit_taps(heard: ArrayLike, sent: ArrayLike, taps: int, delay: int) -> NDArray[np.complex64]: ...

class EchoCanceller:
    def __init__(self, taps: int, max_offset: float) -> None: ...
    def cancel(self, heard: ArrayLike, sent: ArrayLike) -> dict[str, Any]: ...
