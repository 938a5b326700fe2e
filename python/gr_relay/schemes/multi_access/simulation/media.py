"""How the simulator carries values on subcarriers from antennas to antennas.

A *signal* is ``[trials, antennas, ...]``, in whatever form its medium works on.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import add_noise, complex_noise, convolve
from gr_relay.phy.antennas.detectors import apply_matrices
from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm, Values, stagger, unstagger


class Channel(NamedTuple):
    taps: Values
    """``[trials, receiving antennas, sending antennas, L]``."""
    response: Values
    """The same with U subcarriers on the last axis."""
    noise: float


class Subcarriers:
    """Skips the waveform, which is exact for OFDM whose prefix covers the channel."""

    def rows(self, symbols: NDArray[Any]) -> NDArray[Any]:
        """Return QAM symbols ``[..., S, U]`` as the rows ``[..., N, U]`` that are precoded."""
        return symbols

    def symbols(self, rows: Values) -> NDArray[Any]:
        return rows

    def send(self, rows: NDArray[Any]) -> Values:
        return rows

    def carry(self, rng: np.random.Generator, signal: Values, channel: Channel) -> Values:
        return add_noise(rng, apply_matrices(channel.response, signal), channel.noise)

    def hear(self, signal: Values) -> Values:
        """Return the rows, not equalised."""
        return signal


class Samples(Subcarriers):
    """Runs the whole waveform, in bursts of ``symbols`` with ``tail`` samples for the echoes."""

    def __init__(self, waveform: Fbmc | Ofdm, symbols: int, tail: int) -> None:
        self._waveform, self._symbols = waveform, symbols
        self._length = waveform.burst_samples(symbols) + tail

    def rows(self, symbols: NDArray[Any]) -> NDArray[Any]:
        return stagger(symbols) if isinstance(self._waveform, Fbmc) else symbols

    def symbols(self, rows: Values) -> NDArray[Any]:
        return unstagger(rows) if isinstance(self._waveform, Fbmc) else rows

    def send(self, rows: NDArray[Any]) -> Values:
        waveform = self._waveform
        burst = waveform.synthesize(rows) if isinstance(waveform, Fbmc) else waveform.modulate(rows)
        return np.pad(burst, ((0, 0), (0, 0), (0, self._length - burst.shape[-1])))

    def carry(self, rng: np.random.Generator, signal: Values, channel: Channel) -> Values:
        trials, receivers, senders, _ = channel.taps.shape
        heard = complex_noise(rng, (trials, receivers, self._length), channel.noise)
        for sender in range(senders):
            heard += convolve(signal[:, sender, None], channel.taps[:, :, sender], self._length)
        return heard

    def hear(self, signal: Values) -> Values:
        if isinstance(self._waveform, Fbmc):
            return self._waveform.analyze(signal, half_symbols=2 * self._symbols)
        return self._waveform.demodulate(signal, symbols=self._symbols)
