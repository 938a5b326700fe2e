"""What the relay and a terminal compute, in the simulator and on the air alike.

Leading axes ``...`` are a batch. N is the number of half symbols, U that of used subcarriers and
L that of taps. A *soft value* is a real symbol times its channel's energy, plus noise. Its sign is
the bit, and it is in proportion to the bit's LLR.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.channel.fading import Samples, convolve
from gr_relay.phy.framing.frames import af_gain
from gr_relay.phy.waveforms.waveform import Fbmc

Soft = NDArray[np.float32]


def relay_gain(energy: ArrayLike, noise: ArrayLike, occupancy: float) -> NDArray[np.float64]:
    r"""Return the amplitude gain G with which the relay sends as much power as one terminal.

    .. math:: G^2 = \rho / (\rho E + N_0)

    E is the sum of both uplinks' energies, N0 the noise per sample and rho the ``occupancy``.
    """
    return af_gain(energy, np.asarray(noise) / occupancy)


def one_tap(values: NDArray[Any], response: NDArray[Any]) -> Soft:
    """Return the soft values Re(conj(H) r) of the analysis bank's outputs r, ``[..., N, U]``."""
    return np.asarray((values * response.conj()).real, np.float32)


def refine(waveform: Fbmc, error: Samples, taps: Samples, decided: NDArray[Any]) -> Soft:
    r"""Return soft values ``[..., N, U]`` that are free of the ``decided`` symbols' interference.

    .. math:: \operatorname{Re} \langle e, h * g_{kn} \rangle + \|h * g_{kn}\|^2 d_{kn}

    The ``error`` e, ``[..., T]``, is what was heard less the signal of the real symbols d through
    the ``taps`` h, ``[..., L]``. It starts with the burst, as delayed by the first tap. The first
    term is a matched filter's output, and the second puts each symbol's own part back.
    """
    last = taps.shape[-1] - 1
    matched = taps[..., ::-1].conj()
    rest = waveform.analyze(convolve(error, matched), half_symbols=decided.shape[-2], start=last)
    pulse = waveform.prototype
    overlaps = np.correlate(np.pad(pulse, last), pulse, "valid")
    energies = waveform.response(convolve(taps, matched) * overlaps, -last).real
    return np.asarray(rest.real + energies[..., None, :] * decided, np.float32)
