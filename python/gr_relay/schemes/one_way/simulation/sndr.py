r"""The ratio of signal to noise and distortion after the equaliser, from the channels alone.

.. math:: \mathrm{SNDR}(m) = 1 / E |\hat a_m - a_m|^2

EMPhAtiC D7.1, (3.4.5) to (3.4.7), keeps the first term of the distortion that the equaliser
leaves. Here every neighbour's leakage is summed as it is, so the result holds at any SNR.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.waveforms.waveform import Fbmc, Scfdma, Values
from gr_relay.schemes.api.error_rates import Reals
from gr_relay.schemes.one_way.simulation.modem import Modem
from gr_relay.schemes.one_way.simulation.routes import Hop, Route

_NEIGHBOURS = 4
"""Subcarriers on each side whose leakage is counted. Those beyond add about -90 dB."""


class AnalyticSndr:
    """For FBMC, and for OFDM and SC-FDMA under a prefix that covers the channel."""

    def __init__(self, modem: Modem, lags: NDArray[np.intp]) -> None:
        """``lags`` are all the delays, in samples, at which a channel can have a tap."""
        self._modem, self._lags = modem, lags
        self._waveform = waveform = modem.waveform
        size, used = waveform.fft_size, np.array(waveform.used)
        self._turns = np.exp(-2j * np.pi * np.outer(used, lags) / size).astype(np.complex64)
        if isinstance(waveform, Fbmc):
            self._pulses = waveform.derivatives.astype(np.float64)
            leakage, offsets = _leakage(self._pulses, size, waveform.centre, lags)
            in_use = np.isin((used[:, None] + offsets) % size, used % size)
            kinds, kind_of = np.unique(in_use, axis=0, return_inverse=True)
            # Subcarriers at the band's edges have fewer neighbours; all others are of one kind.
            self._leakages = [
                (np.flatnonzero(kind_of == kind), _condensed(leakage[:, neighbours]))
                for kind, neighbours in enumerate(kinds)
            ]
        else:
            self._pulses = np.full((1, size), size**-0.5)

    def __call__(self, hop: Hop, stages: int) -> Reals:
        """Return the linear SNDR ``[trials, U]``, or ``[trials, 1]`` for SC-FDMA."""
        routes = list(zip(hop, self._modem.coefficients(hop, stages), strict=True))
        if isinstance(self._waveform, Fbmc):
            error = self._fbmc_distortion(routes)
        else:
            gain = sum(c[:, 0] * self._waveform.response(route.whole_taps) for route, c in routes)
            error = np.abs(gain - 1) ** 2
        error = error + sum(self._noise(route, c) for route, c in routes)
        if isinstance(self._waveform, Scfdma):
            error = error.mean(axis=1, keepdims=True)
        return 1 / error

    def _fbmc_distortion(self, routes: list[tuple[Route, Values]]) -> Reals:
        r"""Sum the squares of what each real symbol leaks into an estimate on subcarrier m:

        .. math:: \mathrm{Re} \sum_{r,l} c_r(m) h[l] e^{-j 2 \pi m l / M} T_{rl}
        """
        terms = [self._terms(route, coefficients) for route, coefficients in routes]
        pairs = sum(terms[1:], terms[0]).view(np.float32)
        pairs = pairs.reshape(*pairs.shape[:2], -1)
        distortion = np.empty(pairs.shape[:2])
        for subcarriers, leakage in self._leakages:
            some = pairs if len(self._leakages) == 1 else pairs[:, subcarriers]
            leaks = some @ leakage[: pairs.shape[2]]
            leaks[:, :, 0] -= 1
            distortion[:, subcarriers] = np.einsum("tuk,tuk->tu", leaks, leaks)
        return distortion

    def _terms(self, route: Route, coefficients: Values) -> Values:
        """Return the factors of T, ``[trials, U, stages, lags]``."""
        taps = route.whole_taps
        taps = np.pad(taps, [(0, 0), (0, self._lags[-1] + 1 - taps.shape[1])])[:, self._lags]
        turned = taps[:, None, None, :] * self._turns[:, None, :]
        return np.multiply(coefficients.transpose(0, 2, 1)[..., None], turned, order="C")

    def _noise(self, route: Route, coefficients: Values) -> Reals:
        r"""Return the power ``[trials, U]`` of a route's noise after its equaliser.

        .. math:: \sum_{r,s} c_r c_s^* \sum_d N[d] e^{-j 2 \pi m d / M} \sum_k p_r[k + d] p_s[k]

        N is the noise's autocorrelation: white, plus a relay's own through the second hop.
        """
        c = coefficients.astype(np.complex128)
        pulses = self._pulses[: c.shape[1]]
        power = route.noise * np.einsum("tru,tru->tu", c, (pulses @ pulses.T) @ c.conj()).real
        if route.before is None:
            return power
        length, size = route.taps.shape[1], self._waveform.fft_size
        spectrum = abs(np.fft.fft(route.taps, 2 * length)) ** 2
        delays = np.arange(1 - length, length)
        correlation = route.before.noise * np.fft.ifft(spectrum)[:, delays]
        turns = np.exp(-2j * np.pi * np.outer(delays, self._waveform.used) / size)
        overlaps = _shifted(pulses, -delays) @ pulses.T
        for r, s in np.ndindex(len(pulses), len(pulses)):
            density = (correlation * overlaps[r, :, s]) @ turns
            power += (c[:, r] * c[:, s].conj() * density).real
        return power


def _shifted(pulses: Reals, delays: NDArray[np.intp]) -> Reals:
    """Return p[k - d], ``[..., delays, L]``, for k from 0 to L - 1."""
    length = pulses.shape[-1]
    index = np.arange(length) - delays[:, None]
    return pulses[..., index % length] * ((index >= 0) & (index < length))


def _leakage(
    pulses: Reals, size: int, centre: float, lags: NDArray[np.intp]
) -> tuple[Reals, NDArray[np.intp]]:
    r"""Return how a symbol a subcarriers and b half symbols away reaches stage r through tap l.

    .. math:: T_{rl} = j^{a+b} \sum_k p[k - l - b M/2] p_r[k] e^{j 2 \pi a (k - l - c) / M}

    Rows run over r, l, and (Re T, -Im T); columns over the symbols, with the wanted one first.
    Also returns a for each column.
    """
    length, reach = pulses.shape[1], 2 * pulses.shape[1] // size
    a = np.array(sorted(range(-_NEIGHBOURS, _NEIGHBOURS + 1), key=abs))
    half_symbols = sorted(range(-reach - 2 * lags[-1] // size, reach), key=abs)
    carriers = np.exp(2j * np.pi * np.outer(np.arange(length) - centre, a) / size)
    turns = np.exp(-2j * np.pi * np.outer(lags, a) / size)
    columns = [
        (_shifted(pulses[0], lags + b * size // 2) @ (pulses[..., None] * carriers))
        * turns
        * 1j ** ((a + b) % 4)
        for b in half_symbols
    ]
    leakage = np.concatenate(columns, axis=-1)
    rows = np.stack([leakage.real, -leakage.imag], axis=2).reshape(-1, leakage.shape[-1])
    return rows, np.tile(a, len(half_symbols))


def _condensed(leakage: Reals) -> NDArray[np.float32]:
    """Replace all columns but the first by a few that give the same sum of squares."""
    basis, sizes, _ = np.linalg.svd(leakage[:, 1:], full_matrices=False)
    return np.hstack([leakage[:, :1], (basis * sizes)[:, sizes > 1e-6]]).astype(np.float32)


def measured_sndr(
    rng: np.random.Generator, modem: Modem, hop: Hop, stages: int, symbols: int
) -> Reals:
    """Return what ``AnalyticSndr`` does, from sending so many QPSK symbols on each subcarrier."""
    shape = (len(hop[0].taps), symbols, len(modem.waveform.used))
    sent = Constellation("qpsk").map(rng.integers(4, size=shape, dtype=np.uint8))
    errors = abs(modem.send(rng, sent, hop, stages) - sent)
    power = np.mean(np.square(errors, dtype=np.float64), axis=1)
    return 1 / (power.mean(axis=1, keepdims=True) if isinstance(modem.waveform, Scfdma) else power)
