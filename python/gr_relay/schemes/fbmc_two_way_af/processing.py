"""The radios' slot, and on arrays the kernels that their blocks run.

Leading axes ``...`` are a batch. N is the number of half symbols, U that of used subcarriers and
L that of taps. A *soft value* is a real symbol times its channel's energy, plus noise. Its sign is
the bit, and it is in proportion to the bit's LLR.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import echo as kernels
from gr_relay.channel.fading import Samples
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.frames import af_gain
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Fbmc
from gr_relay.schemes.fbmc_two_way_af.settings import TwoWayAfSettings

Soft = NDArray[np.float32]

_PILOT_SAMPLES = 6144
"""Between pilots: 3.2 ms at 1.92 MS/s, so a carrier may be 150 Hz off."""


def layout(settings: TwoWayAfSettings, frame: FrameSettings) -> tuple[SharedSlot, PacketCodec]:
    """Return the slot that both terminals send in and the relay repeats, and its packets' codec."""
    codec = PacketCodec(frame.bytes, "qpsk", frame.code)
    spacing = _PILOT_SAMPLES // settings.subcarriers
    return SharedSlot(settings.waveform(), 2, codec.n_symbols, pilot_spacing=spacing), codec


def relay_gain(energy: ArrayLike, noise: ArrayLike, occupancy: float) -> NDArray[np.float64]:
    r"""Return the amplitude gain G with which the relay sends as much power as one terminal.

    .. math:: G^2 = \rho / (\rho E + N_0)

    E is the sum of both uplinks' energies, N0 the noise per sample and rho the ``occupancy``.
    """
    return af_gain(energy, np.asarray(noise) / occupancy)


def one_tap(values: Samples, response: Samples) -> Soft:
    """Return Re(conj(H) r) of the analysis bank's outputs r, ``[..., N, U]``; H is ``[..., U]``."""
    return kernels.one_tap(values, response)


def refine(waveform: Fbmc, error: Samples, taps: Samples, decided: NDArray[Any]) -> Soft:
    """Return soft values ``[..., N, U]`` that are free of the ``decided`` symbols' interference.

    The ``error``, ``[..., T]``, is what was heard less the signal of those real symbols through
    the ``taps``, ``[..., L]``. ``kernels/sic_detector.h`` has the formula.
    """
    pulse, centre = waveform.prototype, waveform.centre
    return kernels.refine(waveform.fft_size, waveform.used, pulse, centre, error, taps, decided)
