"""The relay's steps on arrays, by the kernels of the Amplify and Forward and the Decode and
Forward block. Those get their channel from a frame's preamble, and these get the true one."""

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.frames import af_gain
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.one_way.settings import OneWaySettings


def frame_format(settings: OneWaySettings) -> FrameFormat:
    return FrameFormat(
        settings.waveform, settings.subcarriers, settings.used, settings.cyclic_prefix
    )


def relay_gain(settings: OneWaySettings, taps: Values, noise: float) -> NDArray[np.float32]:
    """Return an af relay's gain ``[trials, 1]`` behind taps ``[trials, L]`` of mean energy 1."""
    energy = np.sum(abs(taps) ** 2, axis=1, keepdims=True)
    heard = energy if settings.relay_gain == "variable" else np.ones_like(energy)
    return af_gain(heard, noise).astype(np.float32)


def regenerate(constellation: Constellation, estimates: Values) -> Values:
    """Return what a df relay sends for its equalised, uncoded symbols."""
    return constellation.nearest(estimates)
