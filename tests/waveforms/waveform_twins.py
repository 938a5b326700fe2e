"""The waveforms straight from their definitions, in double precision and without an FFT."""

import numpy as np

PHYDYAS = {2: [0.70710678], 3: [0.911438, 0.411438], 4: [0.97195983, 0.70710678, 0.23514695]}


def gaussian(seed, *shape):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return ((real + 1j * imaginary) / np.sqrt(2)).astype(np.complex64)


def qpsk(seed, *shape):
    noise = gaussian(seed, *shape)
    return ((np.sign(noise.real) + 1j * np.sign(noise.imag)) / np.sqrt(2)).astype(np.complex64)


def error_db(actual, expected):
    return 10 * np.log10(np.mean(abs(actual - expected) ** 2) / np.mean(abs(expected) ** 2))


def assert_close(actual, expected):
    """Equal but for float32 rounding."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=3e-6 * np.max(np.abs(expected)))


def phydyas(fft_size, overlap, derivative=0):
    """Derivatives are central differences, so that they do not share the kernel's formulas."""
    length = overlap * fft_size

    def pulse(k):
        return 1 + 2 * sum(
            (-1) ** i * weight * np.cos(2 * np.pi * i * (k + 0.5) / length)
            for i, weight in enumerate(PHYDYAS[overlap], 1)
        )

    k, step = np.arange(length), 1e-5 * length
    before, here, after = pulse(k - step), pulse(k), pulse(k + step)
    rows = [here, (after - before) / (2 * step), (after - 2 * here + before) / step**2]
    return rows[derivative] / np.linalg.norm(here)


def fbmc_pulses(fft_size, used, prototype, centre, half_symbols):
    """Every g_mn, as [half symbols, subcarriers, samples]."""
    hop, k, m = fft_size // 2, np.arange(len(prototype)), np.array(used)[:, None]
    carriers = prototype * np.exp(2j * np.pi * m * (k - centre) / fft_size)
    pulses = np.zeros((half_symbols, len(m), (half_symbols - 1) * hop + max(len(k), hop)), complex)
    for n in range(half_symbols):
        pulses[n, :, n * hop + k] = (1j ** ((m + n) % 4) * carriers).T
    return pulses


def ofdm_samples(values, fft_size, used, cyclic_prefix, half_shift):
    frequencies = (np.array(used)[:, None] + half_shift / 2) / fft_size
    carriers = np.exp(2j * np.pi * frequencies * np.arange(-cyclic_prefix, fft_size))
    return (values @ carriers).ravel() / np.sqrt(fft_size)
