"""SigMF's complex sample formats."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gr_relay.support.errors import InputError

_NAME = re.compile(r"([rc])(?:(f32|f64|[iu]32|[iu]16)_([lb]e)|([iu]8)(?:_[lb]e)?)")


@dataclass(frozen=True)
class Datatype:
    """How one complex sample is stored: I, then Q, each a `component`."""

    name: str
    component: np.dtype[np.generic]

    @classmethod
    def named(cls, name: object) -> "Datatype":
        """Return the datatype with a SigMF name such as ``ci16_le``."""
        match = _NAME.fullmatch(str(name).strip().lower())
        if match is None:
            raise InputError(
                f"unknown datatype {name!r}; write ci8 or cu8, or one of cf32, cf64, ci32, ci16, "
                "cu32 and cu16 with _le or _be"
            )
        if match[1] == "r":
            raise InputError(f"the samples are real-valued ({name}); frames need complex samples")
        number, order = match[2] or match[4], ">" if match[3] == "be" else "<"
        return cls(match[0], np.dtype(f"{order}{number[0]}{int(number[1:]) // 8}"))

    @property
    def size(self) -> int:
        """Bytes per sample."""
        return 2 * self.component.itemsize

    def to_complex(self, data: bytes) -> NDArray[np.complex64]:
        """Convert whole samples, as the ``sigmf`` package scales them.

        An integer of b bits is divided by 2^(b-1); an unsigned one is first lowered by 2^(b-1).
        """
        values = np.frombuffer(data, self.component)
        if self.component.kind == "f":
            with np.errstate(over="ignore", invalid="ignore"):
                return values.astype(np.float32, copy=False).view(np.complex64)
        if self.component.kind == "u":  # flipping the top bit centres it without rounding
            top_bit = np.array(1 << (8 * values.itemsize - 1), values.dtype)
            values = np.bitwise_xor(values, top_bit).view(f"i{values.itemsize}")
        scaled = values.astype(np.float32)
        scaled *= 2.0 ** (1 - 8 * values.itemsize)
        return scaled.view(np.complex64)
