from collections.abc import Sequence
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings.detectors import Detector
from gr_relay.bindings.pilots import PilotLayout

def zadoff_chu(length: int, root: int, /) -> NDArray[np.complex64]: ...
def lte_base_sequence(length: int, group: int, number: int, /) -> NDArray[np.complex64]: ...
def detect_subframes(
    layout: PilotLayout,
    grid: ArrayLike,
    channel: ArrayLike,
    noise: ArrayLike,
    detector: Detector,
    /,
) -> tuple[NDArray[np.complex64], NDArray[np.float32]]: ...

class Method(Enum):
    least_squares = auto()
    ml = auto()
    ml_noise = auto()

class Config:
    def __init__(
        self,
        base: Sequence[complex],
        shifts: Sequence[float],
        method: Method,
        fft_size: int,
        taps: int,
        noise_taps: int,
        regularisation: float,
        window_lead: int,
        /,
    ) -> None: ...

class CazacEstimator:
    def __init__(self, config: Config, /) -> None: ...
    def pilots(self) -> NDArray[np.complex64]: ...
    def response(self, received: ArrayLike, /) -> NDArray[np.complex64]: ...
    def noise(self, received: ArrayLike, /) -> NDArray[np.float32]: ...
    def noise_gain(self) -> list[float]: ...
    def remove_turn(
        self, received: ArrayLike, times: ArrayLike, /
    ) -> tuple[NDArray[np.complex64], NDArray[np.float32]]: ...
