"""The OFDM baseline's gains, with or without the interference that a short prefix leaves."""

import numpy as np
from numpy.typing import ArrayLike

from gr_relay.phy.waveforms.multitap import Paths, Reals


def ofdm_powers(
    paths: Paths, fft_size: int, subcarriers: ArrayLike, prefix: int | None = None
) -> tuple[Reals, Reals]:
    r"""Return the wanted and all other received power ``[..., U]`` for unit symbols.

    Without ``prefix`` they are |H|^2 and 0. With one of C samples and all N subcarriers in use,
    the window starts right after the prefix. Let T_i be the response of the paths with a delay of
    i or more. For each i > C, one of the window's N samples gets T_i from the symbol before and
    only H - T_i from its own:

    .. math:: g = |H - \sum_i T_i / N|^2, \quad
              g + I = |H|^2 + \sum_i (|T_i|^2 + |H - T_i|^2 - |H|^2) / N
    """
    turns = np.outer(paths.delays, np.asarray(subcarriers)) / fft_size
    by_path = paths.gains[..., None] * np.exp(-2j * np.pi * turns)
    response = by_path.sum(axis=-2)
    ideal = np.abs(response) ** 2
    if prefix is None:
        return ideal, np.zeros_like(ideal)
    tails = (paths.delays >= np.arange(prefix + 1, paths.delays.max() + 1)[:, None]) @ by_path
    gain = np.abs(response - tails.sum(axis=-2) / fft_size) ** 2
    split = np.abs(tails) ** 2 + np.abs(response[..., None, :] - tails) ** 2 - ideal[..., None, :]
    return gain, np.maximum(ideal + split.sum(axis=-2) / fft_size - gain, 0)
