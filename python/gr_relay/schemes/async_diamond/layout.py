"""The slot on the air: frames of blocks, with training before, between and after them.

::

    | relay 1: prefix, 3 S | relay 2: prefix, 3 S | S | frame | S | relay 1 ...

The span S bounds every delay that a node can find. A training is one sequence of period 3 S,
which terminal A, terminal B and the relay itself send S apart. Each relay passes only its own half.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import Samples
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.waveforms.waveform import despread
from gr_relay.schemes.api.simulation import random_labels
from gr_relay.schemes.async_diamond.exchange import ofdm_blocks
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.async_diamond.timing import Numerology, Times

SOURCES = 3
RELAY_ITSELF = 2
"""The sources of a training are terminal A (0), terminal B (1) and this."""
_SPAN_GRAIN = 64  # keeps the training's FFT fast


@dataclass(frozen=True)
class Layout:
    """All that the nodes agree on. It has room for the delays, but does not say what they are."""

    shape: Numerology
    used: NDArray[np.int_]
    shift: int
    codec: PacketCodec
    frames: int
    blocks: int
    """In each frame."""
    span: int
    lead: int
    """How long before the slot a node's window opens."""

    @classmethod
    def of(cls, settings: DiamondSettings, frame: FrameSettings) -> Self:
        shape, used = settings.numerology, settings.used
        codec = PacketCodec(frame.bytes, settings.modulation, frame.code)
        needed = math.ceil(codec.n_symbols / len(used))
        frames = math.ceil(needed / settings.blocks)
        latest_block = max(settings.delay_a1, settings.delay_b1) + 2 * shape.spread
        latest_mark = 0 if shape.full_duplex else shape.period + shape.spread
        room = frame.guard + max(settings.delays_to("b")) + shape.latency
        span = _SPAN_GRAIN * math.ceil((room + max(latest_block, latest_mark)) / _SPAN_GRAIN)
        blocks = math.ceil(needed / frames)
        return cls(shape, used, settings.shift, codec, frames, blocks, span, frame.guard // 2)

    @property
    def half(self) -> int:
        """The samples of training for one relay."""
        return (SOURCES + 1) * self.span

    @property
    def frame_samples(self) -> int:
        return self.blocks * self.shape.period

    @property
    def pitch(self) -> int:
        """From one training to the next."""
        return 2 * (self.half + self.span) + self.frame_samples

    @property
    def samples(self) -> int:
        return self.frames * self.pitch + 2 * self.half

    @property
    def frame_starts(self) -> Times:
        return self.pitch * np.arange(self.frames) + 2 * self.half + self.span

    def halves(self, relay: int) -> Times:
        """Return the start of this relay's half of each training."""
        return self.pitch * np.arange(self.frames + 1) + relay * self.half

    @cached_property
    def training_spectrum(self) -> Samples:
        """Flat, with random phases: a carrier offset then leaks as noise and not as false paths."""
        turns = np.asarray(np.random.PCG64(0).random_raw(SOURCES * self.span)) / 2.0**64
        return np.exp(2j * np.pi * turns).astype(np.complex64)

    @cached_property
    def _training(self) -> Samples:
        return despread(self.training_spectrum)

    def training(self, source: int, delay: int = 0) -> Samples:
        """Return one half of a training, prefix first, with its sequence delayed in a circle."""
        return np.resize(np.roll(self._training, (source + 1) * self.span + delay), self.half)

    @cached_property
    def signs(self) -> NDArray[np.float32]:
        """Each terminal's, for its symbols: what is left of an echo must not pass the CRC."""
        labels = random_labels(np.random.Generator(np.random.PCG64(1)), (2, self.codec.n_symbols))
        return (1 - 2.0 * labels).astype(np.float32)

    def grid(self, terminal: int, packet: bytes) -> Samples:
        """Return a packet's symbols ``[frames, blocks, N]``. Its start fills the last block."""
        symbols = self.codec.encode(packet) * self.signs[terminal]
        grid = np.zeros((self.frames, self.blocks, self.shape.size), np.complex64)
        grid[..., self.used] = np.resize(symbols, (*grid.shape[:2], len(self.used)))
        return grid

    def frame_waveforms(self, grid: Samples) -> Samples:
        return ofdm_blocks(grid, self.shape.prefix).reshape(self.frames, -1)

    def burst(self, terminal: int, packet: bytes) -> Samples:
        burst = np.zeros(self.samples, np.complex64)
        training = self.training(terminal)
        for start in (*self.halves(0), *self.halves(1)):
            burst[start : start + self.half] = training
        frames = self.frame_waveforms(self.grid(terminal, packet))
        for start, frame in zip(self.frame_starts, frames, strict=True):
            burst[start : start + len(frame)] = frame
        return burst
