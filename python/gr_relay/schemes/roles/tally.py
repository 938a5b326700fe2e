"""A role's counts and means, from the metadata that its chains write."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

_MEANS: Mapping[str, Callable[[float], float]] = {
    "mean": float,
    "power": lambda mean: 10 * math.log10(max(mean, 1e-30)),
    "angle": lambda mean: math.degrees(math.sqrt(mean)),
}


class Tally:
    """A key ``KIND.NAME`` holds one number or several, and is reported as NAME.

    ``count`` adds them to a counter. ``mean`` gives their mean, ``power`` the mean of linear powers
    in dB, and ``angle`` the RMS of radians in degrees.
    """

    def __init__(self, counters: Counter[str]) -> None:
        self._counters = counters
        self._sums: defaultdict[str, float] = defaultdict(float)
        self._sizes: Counter[str] = Counter()

    def add(self, meta: Mapping[str, Any]) -> None:
        for key, value in meta.items():
            if "." not in key:
                continue
            kind, _, name = key.partition(".")
            values = value.tolist() if isinstance(value, np.ndarray) else [value]
            if kind == "count":
                self._counters[name] += int(sum(values))
            elif kind in _MEANS and values:
                self._sums[key] += sum(v * v for v in values) if kind == "angle" else sum(values)
                self._sizes[key] += len(values)

    def means(self) -> dict[str, float]:
        keys = ((key.partition("."), size) for key, size in list(self._sizes.items()))
        return {
            name: _MEANS[kind](self._sums[f"{kind}.{name}"] / size)
            for (kind, _, name), size in keys
        }
