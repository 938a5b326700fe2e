"""The distributed Alamouti code of the paper's schemes 2 to 5, whose relay parts nothing.

Each of the relay's two antennas sends one column of the Alamouti code of its own samples. The
destination then hears every source as a two-antenna Alamouti code, in noise that is correlated
across its antennas. The last axis counts the trials, T.
"""

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.antennas.space_time import Heard, OrthogonalCode
from gr_relay.phy.waveforms.waveform import Values

ALAMOUTI = OrthogonalCode(2)


def as_alamouti(channels: Values) -> Values:
    """Return ``[..., 2, 1, T]``: one antenna is the first of two, with the other's power too."""
    if channels.shape[-3] == 2:
        return channels
    return np.concatenate([np.float32(2**0.5) * channels, np.zeros_like(channels)], -3)


def combined_per_antenna(heard: Values, channel: Values) -> Heard:
    """Scheme 4: each antenna alone makes ||f|| s plus noise of a source's ``[2, 2, T]``.

    The result is those pairs laid out as samples, with the real channel that would give them.
    """
    found = ALAMOUTI.combine(Heard(heard[:, None], channel[:, None]))
    size = np.sqrt(found.weights)
    samples = ALAMOUTI.encode(found.values * size)[:, 0] * np.float32(2**0.5)
    return Heard(samples, as_alamouti(size[:, None, :1].astype(np.complex64)))


def distribute(pairs: Values) -> Values:
    """Turn pairs ``[..., 2 antennas, 2, T]`` into (r1, r2) at one and (-r2*, r1*) at the other.

    Done to a channel's pairs of gains, it gives the channel of the result.
    """
    turned = pairs.copy()
    turned[..., 1, 0, :] = -pairs[..., 1, 1, :].conj()
    turned[..., 1, 1, :] = pairs[..., 1, 0, :].conj()
    return turned


def amplification(signal: NDArray[np.float32] | float, noise: float) -> NDArray[np.float32]:
    """Return beta, which gives an antenna that hears these linear powers half the relay's."""
    return np.asarray(np.sqrt(0.5 / (np.asarray(signal) + noise)), np.float32)


def whitened(values: Values, paths: Values) -> Values:
    r"""Whiten ``[M, n, T]``, whose noise has the covariance I + A A^H for ``paths`` A [M, 2, T].

    Each column a of A in turn is undone by a step that needs no matrix inverse:

    .. math:: (I + a a^H)^{-1/2} = I - a a^H / (r + r^2), \quad r^2 = 1 + \|a\|^2
    """
    both = np.concatenate([paths, values], 1)
    for _ in range(paths.shape[1]):
        a, both = both[:, :1], both[:, 1:]
        r = np.sqrt(1 + (abs(a) ** 2).sum(0))
        both = both - a * ((a.conj() * both).sum(0) / (r + r * r))
    return both
