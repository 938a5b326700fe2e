import numpy as np
from numpy.typing import ArrayLike, NDArray

class ComputeForward:
    def __init__(self, modulation: str, variant: str, /) -> None: ...
    def equation(
        self, first: float, second: float, noise: float, /
    ) -> tuple[float, float, float]: ...
    def compute(
        self, received: ArrayLike, gains: ArrayLike, noise: float, /
    ) -> tuple[NDArray[np.complex64], NDArray[np.float32]]: ...
    def distortion(self, gains: ArrayLike, noise: float, /) -> NDArray[np.float64]: ...

class MultiAccessRelay:
    def __init__(
        self,
        n_bytes: int,
        modulation: str,
        width: int,
        staggered: bool,
        protocol: str,
        variant: str,
        equalizer: str,
        tx_antennas: int,
        destination_antennas: int,
        /,
    ) -> None: ...
    def forward(
        self, values: ArrayLike, response: ArrayLike, power: ArrayLike, noise: float, /
    ) -> tuple[NDArray[np.complex64], NDArray[np.complex64], NDArray[np.float32]]: ...

def phase_precoder(channel: ArrayLike, /) -> NDArray[np.complex64]: ...
