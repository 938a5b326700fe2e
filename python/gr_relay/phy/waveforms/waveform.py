"""FBMC/OQAM, CP-OFDM and SC-FDMA on NumPy arrays, by the kernels that the blocks run.

M is the FFT size and U the number of used subcarriers. Leading axes ``...`` are a batch, and
results are complex64. All three are unitary: a symbol of unit energy is sent with unit energy
(prefix aside), and white noise of variance N0 per sample has the variance N0 on a symbol.
Objects can be pickled and shared between threads.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import waveforms as kernels
from gr_relay.phy.waveforms.subcarriers import Used, indices_of
from gr_relay.support import parameters
from gr_relay.support.errors import InputError

Values = NDArray[np.complex64]


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None


class Waveform(ABC):
    """What the three waveforms share. ``used`` holds the subcarrier of each column of a grid."""

    half_shift = False
    _settings: tuple[Any, ...]

    def __init__(self, fft_size: int, used: Used) -> None:
        self.fft_size = fft_size
        with _as_input_error():
            self.used = indices_of(fft_size, used)
            self._subcarriers = kernels.Subcarriers(fft_size, self.used)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.fft_size, self.used, *self._settings)

    @abstractmethod
    def burst_samples(self, symbols: int) -> int:
        """Return the length of a burst of that many multicarrier symbols."""

    @abstractmethod
    def modulate(self, symbols: ArrayLike) -> Values:
        """Turn QAM symbols ``[..., S, U]`` into bursts ``[..., burst_samples(S)]``."""

    @abstractmethod
    def demodulate(
        self,
        samples: ArrayLike,
        coefficients: ArrayLike | None = None,
        *,
        symbols: int | None = None,
        start: int = 0,
    ) -> Values:
        """Turn samples ``[..., T]`` into QAM symbols ``[..., S, U]``.

        The burst begins at index ``start``, which may be negative; samples outside the array count
        as zero. S is ``symbols``, or as many as the array holds in full. ``coefficients`` come from
        :mod:`gr_relay.phy.waveforms.equalizer`, one set for the batch or one for each entry.
        """

    def channel_moments(self, taps: ArrayLike, orders: int, first_delay: int = 0) -> Values:
        r"""Return the moments ``[..., orders, U]`` of channels ``[..., taps]``.

        .. math:: G_r(m) = \sum_l l^r h[l] e^{-j 2 \pi m l / M} / r!

        The first tap has the delay l = ``first_delay`` samples against the demodulator's timing.
        With the half shift, m + 1/2 takes the place of m.
        """
        return kernels.channel_moments(
            self._subcarriers, taps, orders, first_delay, self.half_shift
        )

    def response(self, taps: ArrayLike, first_delay: int = 0) -> Values:
        """Return the frequency response G_0 ``[..., U]`` of channels ``[..., taps]``."""
        return self.channel_moments(taps, 1, first_delay)[..., 0, :]

    def _rows_in(self, samples: ArrayLike, start: int, row_samples: int) -> int:
        if np.ndim(samples) == 0:
            raise InputError("samples must be an array with time on its last axis")
        return max(0, (np.shape(samples)[-1] - start - self.burst_samples(0)) // row_samples)


class Fbmc(Waveform):
    r"""FBMC/OQAM. The value of subcarrier m in half symbol n rides on

    .. math:: g_{mn}[n M/2 + k] = j^{m+n} p[k] e^{j 2 \pi m (k - c) / M}, \quad k = 0..L-1.

    p is the PHYDYAS pulse of ``overlap`` 2 to 4, with L = overlap M. Or it is ``prototype``, used
    as given: real taps ``[L]``, or ``[R, L]`` with derivatives per sample in rows 1 and up.
    c is ``centre``, by default (L - 1) / 2. m is the index as listed, so both ends must list alike.
    QAM symbol i is sent as its real part in half symbol 2i and its imaginary part in 2i + 1.
    """

    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        overlap: int = 4,
        prototype: ArrayLike | None = None,
        centre: float | None = None,
    ) -> None:
        super().__init__(fft_size, used)
        self._settings = (overlap, prototype, centre)
        if prototype is not None and (np.iscomplexobj(prototype) or np.ndim(prototype) > 2):
            raise InputError("a prototype is real taps [L], or [R, L] with its derivatives")
        with _as_input_error():
            if prototype is None:
                prototype = kernels.Prototype.phydyas(fft_size, overlap).derivatives
            self.derivatives: NDArray[np.float32] = np.array(prototype, np.float32, ndmin=2)
            self.centre = (self.derivatives.shape[1] - 1) / 2 if centre is None else centre
            pulse = kernels.Prototype(self.derivatives.tolist(), self.centre)
        self._modulator = kernels.FbmcModulator(self._subcarriers, pulse)
        self._demodulator = kernels.FbmcDemodulator(self._subcarriers, pulse)

    @property
    def prototype(self) -> NDArray[np.float32]:
        """The pulse p, ``[L]``."""
        return self.derivatives[0]

    def burst_samples(self, symbols: int) -> int:
        return self._modulator.burst_samples(2 * symbols)

    def modulate(self, symbols: ArrayLike) -> Values:
        return self._modulator.modulate(symbols)

    def demodulate(
        self,
        samples: ArrayLike,
        coefficients: ArrayLike | None = None,
        *,
        symbols: int | None = None,
        start: int = 0,
    ) -> Values:
        """As :meth:`Waveform.demodulate`, with coefficients ``[..., stages, U]``."""
        if symbols is None:
            symbols = self._rows_in(samples, start, self.fft_size)
        return self._demodulator.demodulate(samples, symbols, coefficients, start)

    def synthesize(self, values: ArrayLike) -> Values:
        """Return the sum of a_mn g_mn, ``[..., (N - 1) M/2 + L]``, for values a ``[..., N, U]``.

        The values are real, or complex after precoding.
        """
        return self._modulator.synthesize(values)

    def analyze(
        self,
        samples: ArrayLike,
        derivative: int = 0,
        *,
        half_symbols: int | None = None,
        start: int = 0,
    ) -> Values:
        """Return the complex correlations Z ``[..., N, U]`` of samples ``[..., T]`` with each g_mn.

        ``derivative`` r puts the r-th derivative of p in its place. ``half_symbols`` (N) and
        ``start`` are as in :meth:`Waveform.demodulate`.
        """
        if half_symbols is None:
            half_symbols = self._rows_in(samples, start, self.fft_size // 2)
        return self._demodulator.analyze(samples, half_symbols, derivative, start)


class _Prefixed(Waveform):
    _kernel_type: ClassVar[type[kernels.Ofdm | kernels.Scfdma]]

    def __init__(
        self,
        fft_size: int = 128,
        used: Used = None,
        cyclic_prefix: int = 32,
        half_shift: bool = False,
    ) -> None:
        super().__init__(fft_size, used)
        self._settings = (cyclic_prefix, half_shift)
        self.cyclic_prefix = cyclic_prefix
        self.half_shift = half_shift
        with _as_input_error():
            self._kernel = self._kernel_type(self._subcarriers, cyclic_prefix, half_shift)

    def burst_samples(self, symbols: int) -> int:
        return symbols * (self.fft_size + self.cyclic_prefix)

    def modulate(self, symbols: ArrayLike) -> Values:
        return self._kernel.modulate(symbols)

    def demodulate(
        self,
        samples: ArrayLike,
        coefficients: ArrayLike | None = None,
        *,
        symbols: int | None = None,
        start: int = 0,
    ) -> Values:
        """As :meth:`Waveform.demodulate`, with one-tap coefficients ``[..., U]``."""
        if symbols is None:
            symbols = self._rows_in(samples, start, self.burst_samples(1))
        return self._kernel.demodulate(samples, symbols, coefficients, start)


class Ofdm(_Prefixed):
    r"""CP-OFDM with a prefix of C samples. s is 0, or 1/2 with LTE's ``half_shift``.

    .. math:: x[C + k] = \sum_m a_m e^{j 2 \pi (m + s) k / M} / \sqrt{M}, \quad k = -C..M-1
    """

    _kernel_type = kernels.Ofdm


class Scfdma(_Prefixed):
    """SC-FDMA: :func:`spread`, then :class:`Ofdm`.

    ``used`` sets the mapping: see ``localized`` and ``interleaved`` in
    :mod:`.subcarriers`. Coefficients apply on the subcarriers, before despreading.
    """

    _kernel_type = kernels.Scfdma


def make_waveform(
    name: str, fft_size: int = 128, used: Used = 72, cyclic_prefix: int = 32
) -> Fbmc | Ofdm | Scfdma:
    """Return fbmc, which has no prefix, ofdm or scfdma."""
    name = parameters.one_of("waveform", name, ("fbmc", "ofdm", "scfdma"))
    if name == "fbmc":
        return Fbmc(fft_size, used)
    return (Ofdm if name == "ofdm" else Scfdma)(fft_size, used, cyclic_prefix)


def spread(symbols: ArrayLike) -> Values:
    """Return the unitary DFT along the last axis: SC-FDMA's symbols as subcarrier values."""
    return kernels.unitary_dft(symbols)


def despread(values: ArrayLike) -> Values:
    """Undo :func:`spread`."""
    return kernels.unitary_dft(values, inverse=True)


def stagger(symbols: ArrayLike) -> NDArray[np.floating[Any]]:
    """Return QAM symbols ``[..., S, U]`` as FBMC's real values ``[..., 2 S, U]``."""
    symbols = np.asarray(symbols)
    *batch, rows, columns = symbols.shape
    return np.stack([symbols.real, symbols.imag], axis=-2).reshape(*batch, 2 * rows, columns)


def unstagger(values: ArrayLike) -> NDArray[np.complexfloating[Any, Any]]:
    """Return the real parts of half symbols ``[..., 2 S, U]`` as QAM symbols ``[..., S, U]``."""
    real = np.asarray(values).real
    if real.shape[-2] % 2:
        raise InputError(f"QAM symbols need an even number of half symbols, not {real.shape[-2]}")
    return real[..., 0::2, :] + 1j * real[..., 1::2, :]
