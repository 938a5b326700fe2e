"""A recording's samples, read in pieces so that memory stays flat."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.radio.recording.containers import Container
from gr_relay.radio.recording.datatypes import Datatype
from gr_relay.support.errors import InputError

_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Capture:
    """A run of samples with no gap in it."""

    start: int
    """Its first sample's index in the file."""
    clock: int
    """The radio's count for that sample: round(rx_time * rate)."""
    frequency: float | None = None
    header_bytes: int = 0


@dataclass(frozen=True)
class Chunk:
    samples: NDArray[np.complex64]
    """Shape [channels, n]."""
    start: int
    """The first sample's index in the file."""
    capture: Capture

    @property
    def clock(self) -> int:
        """The radio's count for the first sample."""
        return self.capture.clock + self.start - self.capture.start


@dataclass(frozen=True)
class Recording:
    """Made by `open_recording`. It holds no open file."""

    name: str
    """For messages."""
    container: Container
    data_name: str
    datatype: Datatype
    sample_rate: float
    length: int
    """Samples per channel."""
    channels: int = 1
    captures: tuple[Capture, ...] = (Capture(0, 0),)
    info: Mapping[str, Any] = field(default_factory=dict)
    """SigMF's ``global`` object."""
    warnings: list[str] = field(default_factory=list)
    """What is doubtful about it. A checksum's mismatch shows only once `chunks` has ended."""

    def chunks(self, *, verify: bool = False) -> Iterator[Chunk]:
        """Yield all samples in order; no chunk spans two captures."""
        checksum = self.info.get("core:sha512") if verify else None
        digest = hashlib.sha512() if checksum else None
        stride = self.channels * self.datatype.size
        step = _CHUNK_BYTES // stride
        ends = [capture.start for capture in self.captures[1:]] + [self.length]
        with self.container.open(self.data_name) as file:
            for capture, end in zip(self.captures, ends, strict=True):
                for done in range(0, capture.header_bytes, _CHUNK_BYTES):
                    self._read(file, min(_CHUNK_BYTES, capture.header_bytes - done), digest)
                for start in range(capture.start, end, step):
                    data = self._read(file, min(step, end - start) * stride, digest)
                    samples = self.datatype.to_complex(data).reshape(-1, self.channels)
                    yield Chunk(samples.T, start, capture)
            while digest and (rest := file.read(_CHUNK_BYTES)):
                digest.update(rest)
        if digest and digest.hexdigest() != str(checksum).lower():
            self.warnings.append("the samples do not match core:sha512: changed or cut short since")

    def _read(self, file: IO[bytes], size: int, digest: "hashlib._Hash | None") -> bytes:
        data = file.read(size)
        if len(data) < size:
            raise InputError(f"{self.name}: {self.data_name} shrank while it was being read")
        if digest:
            digest.update(data)
        return data
