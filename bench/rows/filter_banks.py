"""FBMC analysis and synthesis beside liquid-dsp's firpfbch2.

Both sides get the PHYDYAS taps and move between samples and complex values on all subcarriers,
twice per symbol. They differ by known phases and a scale, which are applied outside the timing.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.waveforms.waveform import Fbmc, Values
from harness import Row, check, cpu_seconds, load_driver

OVERLAP = 4
SAMPLES = 1 << 15
TARGET = 6


def _driver() -> ctypes.CDLL:
    driver = load_driver("liquid_filter_bank", ["liquid", "fftw3f"], "libliquid-dev")
    driver.bank_create.restype = driver.bare_fft_create.restype = ctypes.c_void_p
    return driver


def _noise(rows: int, columns: int) -> Values:
    return (
        np.random.default_rng(1).standard_normal((rows, 2 * columns), np.float32).view(np.complex64)
    )


@contextmanager
def _liquid(bank: Fbmc, rows: Values, analysis: bool) -> Iterator[Callable[[], Values]]:
    """Yield a job that takes ``rows``, one for each half symbol, through firpfbch2."""
    driver = _driver()
    out = np.zeros((len(rows), bank.fft_size if analysis else bank.fft_size // 2), np.complex64)
    handle = ctypes.c_void_p(
        driver.bank_create(analysis, bank.fft_size, OVERLAP, bank.prototype.ctypes)
    )

    def run() -> Values:
        driver.bank_run(handle, out.ctypes, out.shape[1], rows.ctypes, rows.shape[1], len(rows))
        return out

    yield run
    driver.bank_destroy(handle)


def _phases(bank: Fbmc, half_symbols: NDArray[np.int_], origin: float) -> NDArray[np.complex128]:
    """Return our carriers over liquid-dsp's, which have phase zero at sample ``origin``."""
    m, n = np.array(bank.used), half_symbols[:, None]
    delay = n * bank.fft_size / 2 + bank.centre - origin
    return np.exp(2j * np.pi * ((m + n) / 4 - m * delay / bank.fft_size))


def _compare(name: str, bank: Fbmc, ours: Callable[[], Values], peer: Callable[[], Values]) -> Row:
    driver = _driver()
    fft = ctypes.c_void_p(driver.bare_fft_create(bank.fft_size))
    bare_ffts = partial(driver.bare_fft_run, fft, 2 * SAMPLES // bank.fft_size)
    our_rate, peer_rate, limit = (SAMPLES / 1e6 / t for t in cpu_seconds(ours, peer, bare_ffts))
    driver.bare_fft_destroy(fft)
    details: dict[str, float | str] = {"fft_limit_msps": limit, "share_of_limit": our_rate / limit}
    target = TARGET if bank.fft_size == 128 else None
    return Row(name, our_rate, peer_rate, "liquid-dsp firpfbch2", "MS/s", target, details=details)


def _check_equal(ours: Values, peer: Values) -> None:
    error = np.max(abs(ours - peer)) / np.max(abs(peer))
    check(error < 1e-5, f"the two filter banks differ by {error:.1e} of the peak")


def analysis(name: str, fft_size: int) -> Row:
    bank, hop = Fbmc(fft_size, overlap=OVERLAP), fft_size // 2
    samples = _noise(SAMPLES // hop, hop)
    # liquid-dsp's first window ends with the first hop, and the rest of it holds zeros.
    start = hop - OVERLAP * fft_size
    ours = partial(bank.analyze, samples.ravel(), start=start)
    with _liquid(bank, samples, analysis=True) as peer:
        phases = _phases(bank, np.arange(len(samples)), origin=hop - 1 - start)
        _check_equal(ours() * phases / fft_size, peer())
        return _compare(name, bank, ours, peer)


def synthesis(name: str, fft_size: int) -> Row:
    bank = Fbmc(fft_size, overlap=OVERLAP)
    values = _noise(2 * SAMPLES // fft_size, fft_size)
    turned = (2 * values * _phases(bank, np.arange(len(values)), origin=0)).astype(np.complex64)
    ours = partial(bank.synthesize, values)
    with _liquid(bank, turned, analysis=False) as peer:
        _check_equal(ours()[:SAMPLES], peer().ravel())
        return _compare(name, bank, ours, peer)


ROWS = {
    name: partial(measure, name, fft_size)
    for name, measure, fft_size in [
        ("fbmc-analysis", analysis, 128),
        ("fbmc-synthesis", synthesis, 128),
        ("fbmc-analysis-1024", analysis, 1024),
        ("fbmc-synthesis-1024", synthesis, 1024),
    ]
}
