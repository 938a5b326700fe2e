import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings.frames import PacketFormat
from gr_relay.bindings.slots import SlotFormat

CANCELLATION_RESIDUE: float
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

class PreEqualizerDesigner:
    def __init__(self, format: SlotFormat, taps: int, successive: bool, /) -> None: ...
    def design(self, delays: ArrayLike, gains: ArrayLike, /) -> NDArray[np.complex64]: ...

class MultitapModulator:
    def __init__(self, format: SlotFormat, /) -> None: ...
    def modulate(
        self, port: int, symbols: ArrayLike, precoder: ArrayLike, /
    ) -> NDArray[np.complex64]: ...

class MultitapEqualizer:
    def __init__(self, format: SlotFormat, taps: int, tracks: bool, /) -> None: ...
    def equalize(
        self, burst: ArrayLike, delays: ArrayLike, gains: ArrayLike, noise: float, /
    ) -> tuple[NDArray[np.complex64], NDArray[np.float32]]: ...

class SuccessiveDecoder:
    def __init__(
        self, format: SlotFormat, packet: PacketFormat, taps: int, tracks: bool, /
    ) -> None: ...
    def decode(
        self,
        burst: ArrayLike,
        delays: ArrayLike,
        gains: ArrayLike,
        noise: float,
        precoders: ArrayLike,
        /,
    ) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]: ...

def filter_rows(rows: ArrayLike, taps: ArrayLike, /) -> NDArray[np.complex64]: ...
def through_paths(
    samples: ArrayLike, delays: ArrayLike, gains: ArrayLike, /
) -> NDArray[np.complex64]: ...
def successive_powers(snrs: ArrayLike, /) -> NDArray[np.float64]: ...
def bounded_rate(
    weights: ArrayLike, gain: ArrayLike, leakage: ArrayLike, powers: ArrayLike, /
) -> float: ...
def allocate_power(
    weights: ArrayLike, gain: ArrayLike, leakage: ArrayLike, least_gain: float, max_rounds: int, /
) -> tuple[NDArray[np.float64], int]: ...
