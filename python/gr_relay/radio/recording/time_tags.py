"""gr-uhd's time stamps, a tuple of whole seconds and a fraction, as sample counts."""

import math
from fractions import Fraction
from typing import Any

import pmt

# A float cannot count the samples since 1970, hence the fractions.


def sample_of_time(time: Any, sample_rate: float) -> int | None:
    """Return round(time * sample_rate), or None if the PMT `time` is no such tuple."""
    if not pmt.is_tuple(time) or pmt.length(time) != 2:
        return None
    parts = pmt.to_python(time)
    if not all(isinstance(part, (int, float)) and 0 <= part < math.inf for part in parts):
        return None
    return round(sum(map(Fraction, parts)) * Fraction(sample_rate))


def time_of_sample(sample: int, sample_rate: float) -> Any:
    """Return the PMT tuple for a sample count."""
    seconds, fraction = divmod(sample / Fraction(sample_rate), 1)
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(float(fraction)))
