"""Signal levels that the nodes, the radios and the virtual air agree on (full scale is 1)."""

import math

NOMINAL_AMPLITUDE = 0.2
"""Scales a burst of unit-energy symbols for a radio, leaving room for multicarrier peaks."""

NOISE_POWER = 1e-6
"""The virtual air's thermal noise per sample: -60 dBFS, well above a 16-bit converter's."""


def decibels(ratio: float) -> float:
    """Return a measured power ratio in dB. It ends at -100: noise can make a ratio negative."""
    return 10 * math.log10(max(ratio, 1e-10))
