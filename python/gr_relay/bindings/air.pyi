from collections.abc import Sequence
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.support.errors import RunError

class Oscillator:
    def __init__(
        self,
        error: float = 0,
        bound: float = 0,
        drift: float = 0,
        offset: float = 0,
        jitter: float = 0,
        seed: int = 0,
    ) -> None: ...

class Radio:
    def __init__(
        self,
        oscillator: Oscillator,
        origin: int,
        tx_antennas: int,
        rx_antennas: int,
        tx_carrier: float,
        rx_carrier: float,
        tx_phase: float,
        rx_phase: float,
        noise_seed: int,
    ) -> None: ...

class Paths:
    def __init__(self, delays: Sequence[float], powers: Sequence[float], fading: bool) -> None: ...

class Link:
    def __init__(
        self,
        sender: int,
        receiver: int,
        paths: Paths,
        gain: float,
        delay: float,
        seed: int,
        mirrored: bool,
        steering: float,
    ) -> None: ...

class Medium:
    def __init__(
        self,
        radios: Sequence[Radio],
        links: Sequence[Link],
        noise_power: float,
        doppler: float,
        fade_per_burst: bool,
    ) -> None: ...

class Node:
    def __init__(self, name: str, start: int, turnaround: int) -> None: ...

class Settings:
    def __init__(
        self,
        medium: Medium,
        nodes: Sequence[Node],
        address: str,
        key_file: str,
        rate: float,
        step: int,
        speed: float,
        timeout: float,
        max_speed: float = 0.0,
    ) -> None: ...

class Report:
    samples: int
    digest: int
    slipped_seconds: float
    refused: int
    malformed: int
    nodes: list[dict[str, int]]
    failure: str

class Server:
    def __init__(self, settings: Settings) -> None: ...
    @property
    def address(self) -> str: ...
    def serve(self, seconds: float) -> bool: ...
    def close(self) -> None: ...
    def stop(self) -> None: ...
    def set_gains(self, gains: Sequence[float]) -> None: ...
    def report(self) -> Report: ...
    def take_notices(self) -> list[bytes]: ...

class AirError(RunError): ...

class Role(Enum):
    source = 0
    sink = 1
    promiser = 2
    tap = 3
    probe = 4

class Client:
    def __init__(
        self,
        address: str,
        node: str,
        role: Role,
        antennas: int = 0,
        rate: float = 0.0,
        key_file: str = "",
        timeout: float = 30.0,
        buffer_seconds: float = 0.5,
    ) -> None: ...
    def join(self, wait: float) -> bool: ...
    def receive(self, capacity: int, wait: float) -> tuple[int, NDArray[np.complex64]]: ...
    def send(
        self,
        samples: ArrayLike,
        start: int | None = None,
        starts: bool = True,
        ends: bool = True,
        wait: float = 30.0,
    ) -> bool: ...
    def promise(self, sample: int, bursts: int) -> None: ...
    def now(self) -> int: ...
    def ended(self) -> bool: ...
    def leave(self) -> None: ...
