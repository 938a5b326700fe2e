"""SC-FDMA demodulator, CAZAC estimator and equaliser in one flowgraph, on LTE sidelink.

The captures are srsRAN's test signals, which are not part of this project. The test on them runs
if GR_RELAY_RECORDED names a folder with them in lte-sidelink/.
"""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import gr_relay
from gr_relay.phy.estimation.cazac import lte_base_sequence
from streams import gaussian, run


class Signal(NamedTuple):
    fft_size: int
    blocks: range
    groups: tuple
    modulation: str
    evm_db: float
    """Of a plain NumPy receiver, on the symbols next to the pilots."""
    pilots: tuple = (2, 5, 8, 11)

    @property
    def used(self):
        return range(12 * self.blocks.start - 300, 12 * self.blocks.stop - 300)

    @property
    def waveform(self):
        prefix, first = (samples * self.fft_size // 2048 for samples in (144, 160))
        return {"cyclic_prefix": prefix, "first_prefix": first, "half_shift": True}

    def start_of(self, symbol):
        """The first sample after its prefix."""
        return (symbol * (2048 + 144) + 144 + 16 * (symbol // 7 + 1)) * self.fft_size // 2048

    def pilot(self, index):
        return lte_base_sequence(len(self.used), self.groups[index])


CAPTURES = {
    "qc9150": Signal(1024, range(22, 40), (18, 25, 7, 1), "qpsk", -26.5),
    "huawei": Signal(768, range(12, 48), (16, 17, 7, 29), "qpsk", -18.4),
    "0offset_1ms": Signal(768, range(2, 10), (23, 26, 12, 1), "qpsk", -14.7),
    "slss": Signal(768, range(22, 28), (10, 10, 10), "qpsk", -20.4, (4, 6, 9)),
    "mcs12": Signal(1024, range(2, 10), (2, 7, 6, 5), "16qam", -23.0),
    "mcs28": Signal(1024, range(2, 22), (24, 4, 11, 14), "16qam", -26.0),
}


def search(samples, signal):
    """Return the cyclic shift, the delay and the cover code, from the first two pilots."""
    size, heard = signal.fft_size, []
    for index in (0, 1):
        window = samples[signal.start_of(signal.pilots[index]) :][:size]
        spectrum = np.fft.fft(window * np.exp(-1j * np.pi * np.arange(size) / size))
        heard.append(spectrum[signal.used] * signal.pilot(index).conj())
    peak = np.argmax(abs(np.fft.ifft(heard[0], size)))
    steps = round(12 * peak / size)
    cover = np.sign(np.vdot(*heard).real) ** np.arange(len(signal.pilots))
    return -steps % 12, round(peak - steps * size / 12), cover


def demodulate(samples, signal):
    """Return one subframe's symbols, [14, subcarriers]."""
    size, used, lead = signal.fft_size, signal.used, signal.fft_size // 64
    shift, delay, cover = search(samples, signal)
    subframe = np.pad(samples, size)[size + delay - lead :][: 15 * size]
    chain = (
        gr_relay.scfdma_demodulator(size, used, **signal.waveform, despread=False),
        gr_relay.cazac_estimator(
            len(used),
            users=1,
            sequence="lte",
            group=signal.groups,
            cover=cover,
            cyclic_shifts=[shift],
            subframe_symbols=14,
            pilot_symbols=signal.pilots,
            average=False,
            follow_turn=True,
            fft_size=size,
            taps=3 * lead,
            regularisation=0.01,
            ports="stream",
        ),
        gr_relay.equalizer("scfdma", size, used),
    )
    return run(subframe, *chain).data.reshape(14, -1)


def evm_db(symbols, expected):
    return 10 * np.log10(np.mean(abs(symbols - expected) ** 2))


@pytest.mark.parametrize("name", CAPTURES)
def test_the_captures_are_demodulated_as_well_as_numpy_does(name):
    folder = Path(os.environ.get("GR_RELAY_RECORDED", "missing"), "lte-sidelink")
    if not folder.is_dir():
        pytest.skip("GR_RELAY_RECORDED does not name the recordings")
    signal, (file,) = CAPTURES[name], folder.glob(f"*{name}*")
    symbols = demodulate(np.fromfile(file, np.complex64), signal)
    beside = symbols[sorted({pilot + side for pilot in signal.pilots for side in (-1, 1)})]
    found = evm_db(beside, gr_relay.Constellation(signal.modulation).nearest(beside))
    print(f"{name}: {found:.1f} dB")
    assert found < signal.evm_db + 1


def test_a_subframe_made_by_the_standards_formula_is_demodulated():
    signal, cover = CAPTURES["mcs12"], [1, -1, 1, -1]
    size, width = signal.fft_size, len(signal.used)
    symbols = gr_relay.Constellation("16qam").nearest(gaussian(1, 14, width))
    grid = np.fft.fft(symbols, norm="ortho")
    shift = np.exp(2j * np.pi * 5 * np.arange(width) / 12)
    for index, row in enumerate(signal.pilots):
        grid[row] = cover[index] * signal.pilot(index) * shift
    times = [np.arange(-size * (160 if row % 7 == 0 else 144) // 2048, size) for row in range(14)]
    tones = (np.exp(2j * np.pi * np.outer(t, np.add(signal.used, 0.5)) / size) for t in times)
    samples = np.hstack([tone @ row for tone, row in zip(tones, grid, strict=True)]) / np.sqrt(size)

    modulator = gr_relay.scfdma_modulator(size, signal.used, **signal.waveform)
    ours = run(np.fft.ifft(grid, norm="ortho"), modulator).data
    np.testing.assert_allclose(ours, samples, atol=1e-5)

    heard = np.convolve(samples, [0] * 9 + [1j, 0, 0, 0, 0.4])
    heard *= np.exp(2j * np.pi * 0.003 * np.arange(len(heard)) / size)  # -34 dB if not followed
    data = np.setdiff1d(range(14), signal.pilots)
    assert evm_db(demodulate(heard, signal)[data], symbols[data]) < -40
