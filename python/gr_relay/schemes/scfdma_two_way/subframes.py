"""The subframe, and the receiver's steps, for the simulator and the radios alike.

F counts subframes, A antennas, K users and M subcarriers. A subframe has 12 symbols, of which
2 and 8 are pilots.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.phy.antennas.detectors import detect
from gr_relay.phy.estimation.cazac import CazacEstimator, zadoff_chu
from gr_relay.phy.waveforms.waveform import Ofdm, Values, despread, spread
from gr_relay.schemes.scfdma_two_way.settings import CYCLIC_PREFIX, FFT_SIZE, ScfdmaSettings

SYMBOLS = 12
PILOT_ROWS = [2, 8]
DATA_ROWS = [row for row in range(SYMBOLS) if row not in PILOT_ROWS]


class Separated(NamedTuple):
    symbols: Values
    """``[F, K, 10, M]``, unbiased."""
    sinr: NDArray[np.float32]
    """``[F, K, 10, 1]``, linear."""


def waveform(settings: ScfdmaSettings) -> Ofdm:
    """Pilots are not spread, so SC-FDMA's DFT stands apart from the OFDM modem here."""
    return Ofdm(FFT_SIZE, settings.subcarriers, CYCLIC_PREFIX)


def estimator_for(settings: ScfdmaSettings, users: int) -> CazacEstimator:
    """Return the estimator, and so the pilots, of a slot that ``users`` send in."""
    return CazacEstimator(
        zadoff_chu(settings.subcarriers),
        users,
        "ls" if settings.csi == "perfect" else settings.csi,
        fft_size=FFT_SIZE,
        taps=settings.taps,
        noise_taps=settings.noise_taps,
        regularisation=settings.regularisation,
        window_lead=settings.ls_shift,
    )


def build(symbols: Values, pilots: Values) -> Values:
    """Return subframes ``[..., 12, M]`` of QPSK ``[..., 10, M]`` and pilots ``[..., M]``."""
    grid = np.empty((*symbols.shape[:-2], SYMBOLS, symbols.shape[-1]), np.complex64)
    grid[..., DATA_ROWS, :] = spread(symbols)
    grid[..., PILOT_ROWS, :] = pilots[..., None, :]
    return grid


def separate(
    grid: Values, channel: Values, noise: ArrayLike, equalizer: Literal["mmse", "zf"]
) -> Separated:
    """Separate the users on each subcarrier of ``[F, A, 12, M]``, and despread.

    ``channel`` is ``[F, E, A, K, M]``, with E estimates per subframe, and ``noise`` is ``[F]``.
    Subcarriers of SINR g weigh g / (1 + g) with mmse, and alike with zf.
    """
    by_slot = np.moveaxis(channel, 1, -2)
    noise = np.reshape(noise, (-1, 1, 1))
    values, sinr = detect(grid[:, :, DATA_ROWS], by_slot, noise, equalizer)
    sinr = np.clip(sinr, 1e-12, 1e12)
    if equalizer == "mmse":
        errors = 1 / (1 + sinr)
        weights = sinr * errors
        gain = weights.mean(axis=-1, keepdims=True)
        slots = values.reshape(*sinr.shape[:-1], -1, sinr.shape[-1])
        values = (slots * (weights / gain)[..., None, :]).reshape(values.shape)
        overall = gain / errors.mean(axis=-1, keepdims=True)
    else:
        overall = 1 / np.mean(1 / sinr, axis=-1, keepdims=True)
    return Separated(despread(values), overall.repeat(len(DATA_ROWS) // sinr.shape[-2], axis=-2))
