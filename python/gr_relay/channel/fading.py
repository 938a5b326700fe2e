"""Random channels and noise on batches. Samples are complex64; leading axes are the batch."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import channel as kernels
from gr_relay.channel.profiles import DelayProfile

Samples = NDArray[np.complex64]
Shape = int | Sequence[int]


def _axes(shape: Shape) -> tuple[int, ...]:
    return tuple(np.atleast_1d(shape).astype(int).tolist())


def complex_noise(rng: np.random.Generator, shape: Shape, power: float = 1.0) -> Samples:
    """Return independent CN(0, power) values. Takes one 64-bit word from `rng`."""
    return kernels.gaussian_noise(_axes(shape), int(rng.integers(2**64, dtype=np.uint64)), power)


def add_noise(rng: np.random.Generator, samples: ArrayLike, power: float = 1.0) -> Samples:
    """Return `samples` plus white noise of this linear power per complex sample."""
    noisy = complex_noise(rng, np.shape(samples), power)
    noisy += np.asarray(samples)
    return noisy


def draw_taps(
    rng: np.random.Generator, profile: DelayProfile, sample_rate: float, shape: Shape = ()
) -> Samples:
    """Return independent block fades, shape ``[*shape, taps]``.

    Tap l is CN(0, P[l]) with P = ``profile.tap_powers(sample_rate)``, or sqrt(P[l]) if the
    profile does not fade. A draw is not normalised: its energy is 1 only on average.
    """
    amplitudes = np.sqrt(profile.tap_powers(sample_rate)).astype(np.float32)
    size = (*_axes(shape), len(amplitudes))
    taps = complex_noise(rng, size) if profile.fading else np.ones(size, np.complex64)
    taps *= amplitudes
    return taps


def jakes_gains(
    rng: np.random.Generator, powers: ArrayLike, cycles: ArrayLike, shape: Shape = ()
) -> Samples:
    """Return Rayleigh paths that change with time, shape ``[*shape, times, paths]``.

    `powers` (``[paths]``) are linear. `cycles` (``[times]``) is time multiplied by the largest
    Doppler shift, so that E[g(u + v) g*(u)] = power J0(2 pi v).
    """
    seeds = rng.integers(2**64, size=_axes(shape), dtype=np.uint64)
    return kernels.jakes_gains(seeds, np.ravel(powers).tolist(), cycles)


def convolve(samples: ArrayLike, taps: ArrayLike, length: int | None = None) -> Samples:
    """Return y[n] = sum_l taps[l] samples[n - l] along the last axis; batch axes broadcast.

    ``[..., N]`` and ``[..., L]`` give ``[..., length]``, by default all N + L - 1 samples.
    """
    x, h = np.asarray(samples), np.asarray(taps)
    batch = np.broadcast_shapes(x.shape[:-1], h.shape[:-1])
    return kernels.convolve(
        np.broadcast_to(x, (*batch, x.shape[-1])),
        np.broadcast_to(h, (*batch, h.shape[-1])),
        x.shape[-1] + h.shape[-1] - 1 if length is None else length,
    )


def frequency_response(
    taps: ArrayLike, fft_size: int, subcarriers: ArrayLike | None = None
) -> Samples:
    """Return H(m) = sum_l taps[l] exp(-j 2 pi m l / fft_size), shape ``[..., subcarriers]``.

    m runs over `subcarriers`, by default 0 to fft_size - 1. Taps may outnumber `fft_size`.
    """
    h = np.asarray(taps, np.complex64)
    bins = np.arange(fft_size) if subcarriers is None else np.asarray(subcarriers)
    turns = np.outer(np.arange(h.shape[-1]), bins) % fft_size / fft_size
    # Channels have few taps, where one matrix product beats an FFT per draw.
    flat = h.reshape(-1, h.shape[-1]) @ np.exp(-2j * np.pi * turns).astype(np.complex64)
    return flat.reshape(*h.shape[:-1], len(bins))


def path_gain(distance: float, exponent: float) -> float:
    """Return the linear power gain distance^-exponent, relative to that at distance 1."""
    if not distance > 0:
        raise ValueError(f"a distance must be positive, not {distance}")
    return distance**-exponent
