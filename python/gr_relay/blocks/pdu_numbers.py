"""The numbers in a PDU, from any PMT type that holds them.

They are converted only when a block reads them, so that metadata which merely passes through keeps
its type and precision. Each refusal is an ``InputError`` that names the key.
"""

import math
from typing import Any

import numpy as np
import pmt
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings.pdu_blocks import numbers_in
from gr_relay.phy.pdu import Pdu
from gr_relay.support import parameters
from gr_relay.support.errors import InputError


def with_array(pdu: Pdu) -> Pdu:
    """Return the PDU with its data as complex64, float32 or bytes, whatever vector it came in."""
    if isinstance(pdu.data, np.ndarray):
        return pdu
    data = numbers_in(pdu.data)
    return pdu.replace(np.asarray(data, np.complex64 if np.iscomplexobj(data) else np.float32))


def numbers(pdu: Pdu, key: str, *shape: int, default: ArrayLike | None = None) -> NDArray[Any]:
    """Return the metadata ``key``, flat or in ``shape``. Without a default it is required."""
    value = pdu.meta.get(key, default)
    if value is None:
        raise InputError(f"the metadata has no '{key}'; add it before this block")
    values = np.ravel(numbers_in(value) if isinstance(value, pmt.pmt_base) else value)
    if values.dtype.kind not in "biufc":
        raise parameters.refusal(f"the metadata '{key}'", "numbers", value)
    if shape and not values.size:
        raise InputError(f"the metadata '{key}' is empty")
    return shaped(values, *shape, name=f"the metadata '{key}'") if shape else values


def power(pdu: Pdu, key: str, default: float = 1.0) -> float:
    """Return one linear power, which may be 0 or infinite."""
    (value,) = numbers(pdu, key, 1, default=default).tolist()
    if isinstance(value, complex) or not value >= 0:
        raise parameters.refusal(f"the metadata '{key}'", "a linear power (not dB)", value)
    return float(value)


def count(
    pdu: Pdu, key: str, default: int | None = None, least: int = 1, most: float = math.inf
) -> int:
    (value,) = numbers(pdu, key, 1, default=default).tolist()
    return parameters.whole(f"the metadata '{key}'", value, least, most)


def octets(values: NDArray[Any], name: str = "the PDU") -> NDArray[np.uint8]:
    """Return values as bytes, if each is a whole number from 0 to 255."""
    if values.dtype != np.uint8 and not np.isin(values, np.arange(256)).all():
        raise InputError(f"{name} must hold bytes, not {values.dtype} values")
    return np.asarray(values.real, np.uint8)


def shaped(values: NDArray[Any], *shape: int, name: str = "the PDU") -> NDArray[Any]:
    """Reshape; one axis may be -1."""
    unit = abs(math.prod(shape))
    fits = values.size % unit == 0 if -1 in shape else values.size == unit
    if not fits:
        wanted = f"a multiple of {unit}" if -1 in shape else unit
        axes = " x ".join("n" if size < 0 else str(size) for size in shape)
        layout = f" ({axes})" if len(shape) > 1 + (-1 in shape) else ""
        raise InputError(f"{name} has {values.size} values, but needs {wanted}{layout}")
    return values.reshape(shape)
