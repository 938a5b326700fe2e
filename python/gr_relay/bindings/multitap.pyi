import numpy as np
from numpy.typing import ArrayLike, NDArray

_Filters = tuple[NDArray[np.complex64], NDArray[np.float64], NDArray[np.float64]]

class MultitapDesigner:
    def __init__(self, fft_size: int, first: int, count: int, overlap: int, /) -> None: ...
    def equalizer(
        self,
        delays: ArrayLike,
        gains: ArrayLike,
        noise: ArrayLike,
        taps: int,
        precoder: ArrayLike,
        /,
    ) -> _Filters: ...
    def pre_equalizer(
        self, delays: ArrayLike, gains: ArrayLike, noise: ArrayLike, taps: int, /
    ) -> _Filters: ...

def bounded_rate(
    weights: ArrayLike, gain: ArrayLike, leakage: ArrayLike, powers: ArrayLike, /
) -> float: ...
def allocate_power(
    weights: ArrayLike, gain: ArrayLike, leakage: ArrayLike, least_gain: float, max_rounds: int, /
) -> tuple[NDArray[np.float64], int]: ...
