"""PDUs as Python values."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Pdu:
    """A vector (complex samples, floats or bytes) with its metadata.

    Metadata values are numbers, text, arrays or PMTs. A message carries arrays flat, so
    whoever reads one restores its shape.
    """

    data: NDArray[Any]
    meta: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of_bytes(cls, payload: bytes, **meta: Any) -> Self:
        return cls(np.frombuffer(payload, np.uint8), meta)

    @classmethod
    def from_pmt(cls, message: Any) -> Self:
        # Imported late: schemes use this class, and the simulator must not load GNU Radio.
        from gr_relay.bindings.pdu_blocks import split_pdu

        meta, data = split_pdu(message)
        return cls(data, meta)

    def to_pmt(self) -> Any:
        from gr_relay.bindings.pdu_blocks import make_pdu

        return make_pdu(self.meta, self.data)

    def replace(self, data: NDArray[Any], **meta: Any) -> Self:
        """Return a PDU of ``data`` that keeps this one's metadata and adds ``meta``."""
        return type(self)(data, self.meta | meta)
