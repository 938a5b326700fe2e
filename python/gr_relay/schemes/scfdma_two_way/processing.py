"""The subframe, and the receiver's steps, for the simulator and the radios alike.

F counts subframes, A antennas, K users and M subcarriers. A subframe has 12 symbols, of which
2 and 8 are pilots.
"""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings.cazac import detect_subframes
from gr_relay.phy.antennas.detectors import detector_named
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.estimation.cazac import CazacEstimator, zadoff_chu
from gr_relay.phy.estimation.pilot_layout import PilotLayout
from gr_relay.phy.waveforms.waveform import Ofdm, Values, spread
from gr_relay.schemes.scfdma_two_way.settings import CYCLIC_PREFIX, FFT_SIZE, ScfdmaSettings

SYMBOLS = 12
PILOT_ROWS = [2, 8]
DATA_ROWS = [row for row in range(SYMBOLS) if row not in PILOT_ROWS]


class Separated(NamedTuple):
    symbols: Values
    """``[F, K, 10, M]``, unbiased."""
    sinr: NDArray[np.float32]
    """``[F, K, 10, 1]``, linear."""


class Burst:
    """The whole subframes in which each of ``users`` sends one packet."""

    def __init__(self, settings: ScfdmaSettings, users: int, codec: PacketCodec) -> None:
        self.pilots = pilot_layout(settings.subcarriers, users)
        self.subframes = math.ceil(codec.n_symbols / self.pilots.data_values)
        self.n_symbols = self.subframes * self.pilots.data_values
        self.samples = waveform(settings).burst_samples(self.subframes * SYMBOLS)
        # Nodes time themselves by the strongest path, and the estimator has no tap before 0.
        self.early = settings.taps // 3


@cache
def pilot_layout(subcarriers: int, users: int) -> PilotLayout:
    return PilotLayout("scfdma", FFT_SIZE, subcarriers, SYMBOLS, PILOT_ROWS, users)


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
    layout = pilot_layout(grid.shape[-1], channel.shape[-2]).kernel()
    return Separated(*detect_subframes(layout, grid, channel, noise, detector_named(equalizer)))
