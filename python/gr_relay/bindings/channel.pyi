from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

def gaussian_noise(
    shape: Sequence[int], seed: int, power: float = 1.0, first: int = 0
) -> NDArray[np.complex64]: ...
def convolve(samples: ArrayLike, taps: ArrayLike, length: int) -> NDArray[np.complex64]: ...
def jakes_gains(
    seeds: ArrayLike, powers: Sequence[float], cycles: ArrayLike
) -> NDArray[np.complex64]: ...
