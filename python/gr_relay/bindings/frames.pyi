from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

class PacketFormat:
    def __init__(self, n_bytes: int, modulation: str, code: str, /) -> None: ...

class FrameFormat:
    def __init__(
        self, waveform: str, fft_size: int, used: Sequence[int], cyclic_prefix: int, overlap: int, /
    ) -> None: ...
    def burst_samples(self, packet: PacketFormat, /) -> int: ...
    @property
    def grid_start(self) -> int: ...
    @property
    def row_samples(self) -> int: ...
    @property
    def pilot_spacing(self) -> int: ...

class Expectation:
    def __init__(
        self, lead: int | None, carrier_offset: float | None, packet: PacketFormat | None, /
    ) -> None: ...

class FrameTransmitter:
    def __init__(self, format: FrameFormat, /) -> None: ...
    def transmit(
        self,
        payload: ArrayLike,
        packet: PacketFormat,
        kind: int,
        sender: int,
        receiver: int,
        sequence: int,
        /,
    ) -> NDArray[np.complex64]: ...

class FrameReceiver:
    def __init__(self, format: FrameFormat, stages: int, equalizer: str, /) -> None: ...
    def receive(self, samples: ArrayLike, expected: Expectation, /) -> dict[str, Any]: ...

class FrameDetector:
    default_threshold_db: ClassVar[float]
    def __init__(self, format: FrameFormat, kind: int, /) -> None: ...
    def set_threshold_db(self, threshold_db: float, /) -> None: ...
    def push(self, samples: ArrayLike, /) -> list[dict[str, Any]]: ...
    def restart(self, next: int, /) -> list[dict[str, Any]]: ...
    def position(self) -> int: ...
    def counters(self) -> dict[str, int]: ...

class ChannelEstimator:
    def __init__(
        self, tones: Sequence[int], period: int, before: float, after: float, /
    ) -> None: ...
    def moments(
        self,
        measured: ArrayLike,
        noise: ArrayLike,
        wanted: Sequence[int],
        orders: int,
        origin: float,
        reach: float,
        /,
    ) -> NDArray[np.complex64]: ...
    def paths(
        self, measured: ArrayLike, noise: float, reach: float, /
    ) -> list[tuple[float, complex]]: ...

def af_gain(signal_power: ArrayLike, noise_power: ArrayLike, /) -> NDArray[np.float64]: ...
