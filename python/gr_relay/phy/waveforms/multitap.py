"""FBMC equalisers and pre-equalisers with several taps on each subcarrier."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import multitap as kernels
from gr_relay.phy.waveforms.waveform import Fbmc, Values
from gr_relay.support.errors import InputError, as_input_error

Reals = NDArray[np.float64]


class Paths(NamedTuple):
    """Channels as delays ``[P]`` in samples, whole or not, and complex gains ``[..., P]``."""

    delays: Reals
    gains: NDArray[Any]

    @property
    def mean_delay(self) -> float:
        """The delay weighted by power, of one channel."""
        powers = np.abs(self.gains) ** 2
        return float(powers @ self.delays / max(powers.sum(), 1e-30))

    def after(self, samples: float) -> Paths:
        """Return the channels as a receiver sees them that starts so many samples later."""
        return Paths(self.delays - samples, self.gains)


@dataclass(frozen=True)
class Filters:
    """One filter for each subcarrier, and what it leaves after the real part is taken."""

    taps: Values
    """``[..., T, U]``, half a symbol apart; of unit noise gain, or unit radiated power."""
    gain: Reals
    """``[..., U]``: the power of the wanted symbol over that sent."""
    leakage: Reals
    """``[..., U, 3]``: the same for all other symbols of subcarriers m - 1, m and m + 1."""

    def interference(self, powers: ArrayLike = 1.0) -> Reals:
        """Return the interference ``[..., U]`` of symbols with these powers ``[U]``."""
        padded = np.pad(np.broadcast_to(powers, self.gain.shape[-1:]), 1)
        neighbours = np.stack([padded[:-2], padded[1:-1], padded[2:]], axis=-1)
        return np.asarray((self.leakage * neighbours).sum(axis=-1))


class Multitap:
    r"""Designs and applies such filters for ``used`` subcarriers around the centre.

    A filter is the real vector w = [Re, Im]. Each real symbol reaches each output through some
    v^T w, the wanted one through v_0. With R the Gram matrix of the taps' pulses,

    .. math:: w \propto (\sum v v^T + N_0 R)^{-1} v_0, \qquad w^T R w = 1.

    An equaliser sums over all symbols that reach its output, which gives the highest SINR.
    A pre-equaliser sums over all outputs that its symbol reaches, which gives the highest ratio
    of signal to leakage and noise. ``noise`` is N_0 over the symbol energy, one value or ``[U]``.
    """

    def __init__(self, fft_size: int = 128, used: int | None = None, overlap: int = 4) -> None:
        self.used = fft_size if used is None else used
        self.subcarriers = tuple(range(-(self.used // 2), self.used - self.used // 2))
        self.waveform = Fbmc(fft_size, self.subcarriers, overlap)
        self._frequencies = np.array(self.subcarriers) / fft_size
        with as_input_error():
            self._kernel = kernels.MultitapDesigner(
                fft_size, self.subcarriers[0], self.used, overlap
            )

    def response(self, paths: Paths) -> Values:
        """Return the channels' frequency responses ``[..., U]``."""
        turns = np.outer(paths.delays, self._frequencies)
        return np.asarray(paths.gains @ np.exp(-2j * np.pi * turns), np.complex64)

    def equalizer(
        self, paths: Paths, noise: ArrayLike, taps: int, precoder: ArrayLike = ()
    ) -> Filters:
        """Design equalisers. ``precoder`` ``[T', U]`` is what the sender has applied, if any."""
        with as_input_error():
            each = np.broadcast_to(noise, self.used)
            return Filters(*self._kernel.equalizer(*paths, each, taps, precoder))

    def pre_equalizer(self, paths: Paths, noise: ArrayLike, taps: int) -> Filters:
        """Design pre-equalisers for a receiver that only takes the real part."""
        with as_input_error():
            each = np.broadcast_to(noise, self.used)
            return Filters(*self._kernel.pre_equalizer(*paths, each, taps))

    def synthesize(self, values: ArrayLike, taps: Values) -> Values:
        """Pre-equalise real values ``[N, U]`` with taps ``[T, U]``, and modulate them.

        The filters add (T - 1) / 2 half symbols at each end of the burst.
        """
        margin = len(taps) - 1
        padded = np.pad(np.asarray(values, np.complex64), ((margin, margin), (0, 0)))
        return self.waveform.synthesize(_filtered(padded, taps))

    def analyze(
        self, samples: ArrayLike, taps: Values, half_symbols: int, start: int, first: int = 0
    ) -> Values:
        """Demodulate and equalise ``half_symbols`` rows from row ``first`` of a burst at ``start``.

        The estimates are the real parts of the result, ``[half_symbols, U]``.
        """
        begin = first - len(taps) // 2
        start += begin * self.waveform.fft_size // 2
        grid = self.waveform.analyze(
            samples, half_symbols=half_symbols + len(taps) - 1, start=start
        )
        # The bank counts its rows from zero, and turns row n by j^n.
        return _filtered(grid, taps * np.complex64((-1j) ** (begin % 4)))


def _filtered(grid: Values, taps: Values) -> Values:
    if taps.shape[1:] != grid.shape[1:] or len(taps) % 2 == 0:
        raise InputError(f"filters need an odd number of taps for {grid.shape[-1]} subcarriers")
    with as_input_error():
        return kernels.filter_rows(grid, taps)
