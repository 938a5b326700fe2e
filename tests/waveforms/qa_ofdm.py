import numpy as np
import pytest
from waveform_twins import assert_close, gaussian, ofdm_samples, qpsk

from gr_relay.phy.waveforms.subcarriers import interleaved, localized
from gr_relay.phy.waveforms.waveform import Ofdm, Scfdma, despread, spread
from gr_relay.support.errors import InputError

NUMEROLOGIES = [
    (8, None, 0),
    (16, 12, 37),
    (74, [5, -37, 73, 6, 7, 0, 20], 9),
    (128, 72, 32),
    (128, interleaved(128, 32, 3), 32),
    (4096, localized(12, -2048), 288),
]


@pytest.mark.parametrize("half_shift", [False, True])
@pytest.mark.parametrize(("fft_size", "used", "prefix"), NUMEROLOGIES)
@pytest.mark.parametrize("kind", [Ofdm, Scfdma])
def test_both_ways_equal_the_sum_of_carriers(kind, fft_size, used, prefix, half_shift):
    waveform = kind(fft_size, used, prefix, half_shift)
    symbols = gaussian(1, 3, len(waveform.used))
    values = np.fft.fft(symbols, norm="ortho") if kind is Scfdma else symbols
    expected = ofdm_samples(values, fft_size, waveform.used, prefix, half_shift)
    assert_close(waveform.modulate(symbols), expected)
    assert_close(waveform.demodulate(expected), symbols)


def test_numpy_recovers_localised_scfdma():
    symbols = qpsk(2, 5, 24)
    samples = Scfdma(64, localized(24, 7), 16).modulate(symbols).reshape(5, 80)
    bins = np.fft.fft(samples[:, 16:], norm="ortho")
    assert_close(np.fft.ifft(bins[:, 7:31], norm="ortho"), symbols)


def test_interleaved_scfdma_has_a_constant_envelope():
    samples = Scfdma(64, interleaved(64, 16, 1), 8).modulate(qpsk(3, 4, 16))
    np.testing.assert_allclose(abs(samples), 0.5, atol=1e-6)


def test_spreading_is_the_unitary_dft():
    values = gaussian(4, 2, 3, 71)
    assert_close(spread(values), np.fft.fft(values, norm="ortho"))
    assert_close(despread(values), np.fft.ifft(values, norm="ortho"))


@pytest.mark.parametrize("start", [-200, -9, 7, 200])
def test_samples_outside_the_array_count_as_zero(start):
    waveform, samples = Ofdm(16, None, 4), gaussian(5, 50)
    expected = waveform.demodulate(np.pad(samples, 300)[300 + start :], symbols=4)
    np.testing.assert_array_equal(waveform.demodulate(samples, symbols=4, start=start), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ofdm(cyclic_prefix=-1), "cyclic_prefix must be 0 to"),
        (lambda: Scfdma(cyclic_prefix=5000), "cyclic_prefix must be 0 to"),
        (lambda: interleaved(128, 72), "must divide"),
        (lambda: interleaved(128, 32, 4), "0 to 3"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
