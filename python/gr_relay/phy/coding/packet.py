"""Packets as symbols, for any frame layout: CRC-32, scrambler, code, interleaver, mapping."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import coding
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

Code = Literal["conv", "none"]
CODES: tuple[str, ...] = get_args(Code)


def convolutional_encode(bits: ArrayLike) -> NDArray[np.uint8]:
    """Code bits ``[..., n]`` into ``[..., 2 (n + 6)]``: K=7, generators 133 and 171, zero tail."""
    return coding.convolutional_encode(bits)


def viterbi_decode(llrs: ArrayLike) -> NDArray[np.uint8]:
    """Return the most likely bits ``[..., n]`` for ln P(0)/P(1), ``[..., 2 (n + 6)]``."""
    return coding.viterbi_decode(llrs)


class Decoded(NamedTuple):
    payload: NDArray[np.uint8]
    """``[..., n_bytes]``: the most likely bytes, right or not."""
    crc_ok: NDArray[np.bool_]
    """``[...]``."""


@dataclass(frozen=True)
class PacketCodec:
    """Packets of one size, modulation and code. Leading axes are a batch.

    Scrambler and interleaver depend on the size alone. So the LLRs of two copies of a packet can
    be added, even if their modulations differ.
    """

    n_bytes: int
    modulation: str = "qpsk"
    code: str = "conv"

    def __post_init__(self) -> None:
        if self.n_bytes < 0:
            raise InputError(f"a packet has 0 bytes or more, not {self.n_bytes}")
        object.__setattr__(self, "modulation", self.constellation.name)
        with as_input_error():
            object.__setattr__(self, "code", choose(self.code, CODES, "code"))

    def __str__(self) -> str:
        return f"{self.n_bytes} B {self.modulation} {self.code}"

    @property
    def constellation(self) -> Constellation:
        return Constellation(self.modulation)

    @property
    def n_bits(self) -> int:
        """The bits on the air, CRC and tail included."""
        return coding.coded_bits(self.n_bytes, self.code)

    @property
    def n_symbols(self) -> int:
        return -(-self.n_bits // self.constellation.bits_per_symbol)

    def encode(self, payload: bytes | ArrayLike) -> NDArray[np.complex64]:
        """Turn bytes ``[..., n_bytes]`` into symbols ``[..., n_symbols]`` of unit mean energy."""
        return coding.encode(self._checked(payload), self.modulation, self.code)

    def encode_bits(self, payload: bytes | ArrayLike) -> NDArray[np.uint8]:
        """Turn bytes ``[..., n_bytes]`` into the bits ``[..., n_bits]`` that ``encode`` maps."""
        return coding.encode_bits(self._checked(payload), self.code)

    def llrs(self, symbols: ArrayLike, weights: ArrayLike = 1.0) -> NDArray[np.float32]:
        """Return ln P(0)/P(1), ``[..., n_bits]``, of equalised symbols and their linear SNRs.

        Symbols beyond the first ``n_symbols`` are ignored.
        """
        return self.constellation.llrs(symbols, weights)[..., : self.n_bits]

    def decode_llrs(self, llrs: ArrayLike) -> Decoded:
        """Decode LLRs ``[..., n_bits]``; more are ignored. For hard bits b, pass 1 - 2 b."""
        return Decoded(*coding.decode(llrs, self.n_bytes, self.code))

    def decode(self, symbols: ArrayLike, weights: ArrayLike = 1.0) -> Decoded:
        """``llrs``, then ``decode_llrs``."""
        return self.decode_llrs(self.llrs(symbols, weights))

    def _checked(self, payload: bytes | ArrayLike) -> NDArray[np.uint8]:
        octets = as_octets(payload)
        if octets.shape[-1:] != (self.n_bytes,):
            raise InputError(f"a packet has {self.n_bytes} bytes, not the shape {octets.shape}")
        return octets


def as_octets(payload: bytes | ArrayLike) -> NDArray[np.uint8]:
    """Return bytes, or an array of them, as an array."""
    if isinstance(payload, bytes):
        return np.frombuffer(payload, np.uint8)
    return np.asarray(payload, np.uint8)
