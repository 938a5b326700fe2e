"""The burst on the air: its size, its layout as NumPy reads it, and what is refused."""

import binascii
import pickle

import numpy as np
import pytest

from gr_relay.phy.coding.packet import PacketCodec, convolutional_encode
from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import FrameDetector, FrameReceiver, FrameTransmitter
from gr_relay.support.errors import InputError


def xorshift(state):
    while True:
        state ^= (state << 13) & 0xFFFFFFFF
        state ^= state >> 17
        state ^= (state << 5) & 0xFFFFFFFF
        yield state / 2**32


def header_bits(octets):
    coded = convolutional_encode(np.unpackbits(np.frombuffer(octets, np.uint8)))
    random, order, flips = xorshift(0x4EAD3A71), [], []
    for i in range(468):
        order.append(i % 156)
        other = int(next(random) * (i + 1))
        order[i], order[other] = order[other], order[i]
        flips.append(int(next(random) * 2))
    return coded[order] ^ flips


def test_numpy_reads_an_ofdm_burst_as_the_manual_describes_it():
    payload = bytes(range(200))
    burst = FrameTransmitter(FrameFormat("ofdm")).transmit(
        payload, "16qam", kind=1, sender=7, receiver=9, sequence=0x11234
    )
    np.testing.assert_allclose(burst[:296], burst[128:424], atol=1e-6)
    rows = burst[424:].reshape(-1, 160)[:, 32:]
    cells = np.fft.fft(rows, norm="ortho")[:, np.arange(-36, 36)].ravel()
    np.testing.assert_allclose(abs(cells[::23]), 1, atol=1e-5)
    symbols = np.delete(cells, np.s_[::23])

    fields = bytes([0b01_01_011_1, 7, 9, 0x12, 0x34, 0, 200])
    expected = header_bits(fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big"))
    np.testing.assert_array_equal(symbols[:234].view(float) < 0, expected)
    codec = PacketCodec(200, "16qam")
    np.testing.assert_allclose(symbols[234:][: codec.n_symbols], codec.encode(payload), atol=1e-5)


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("used", [6, 72, 128])
def test_preamble_and_grid_have_unit_symbol_energy(waveform, used):
    format = FrameFormat(waveform, used=used)
    burst = FrameTransmitter(format).transmit(bytes(1000))
    assert len(burst) == format.burst_samples(1000)
    power = abs(burst) ** 2 * 128 / used
    preamble = power[64 : format.preamble_samples]
    assert preamble.mean() == pytest.approx(1, abs=0.04)
    assert power[format.preamble_samples + 512 : -512].mean() == pytest.approx(1, abs=0.02)
    assert 10 * np.log10(preamble.max()) < 7


def test_overhead_is_small():
    assert FrameFormat().burst_samples(1200) <= 152 * 128
    assert FrameFormat().burst_samples(50, "bpsk") <= 25 * 128


def test_the_preamble_keeps_an_fbmc_burst_in_its_band():
    burst = FrameTransmitter(FrameFormat()).transmit(bytes(1200))
    spectrum = abs(np.fft.fft(burst, 1 << 15)) ** 2
    outside = abs(np.fft.fftfreq(1 << 15) * 128 + 0.5) > 36 + 4
    assert 10 * np.log10(spectrum[outside].mean() / spectrum[~outside].mean()) < -60


def test_a_format_is_a_value():
    format = FrameFormat("SC-FDMA", used=range(4, 28))
    assert format == FrameFormat("scfdma", used=list(range(4, 28)))
    assert hash(pickle.loads(pickle.dumps(format))) == hash(format)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"waveform": "gfdm"}, "waveform"),
        ({"fft_size": 8, "used": 6}, "16 or more"),
        ({"fft_size": 127}, "even"),
        ({"fft_size": 64}, "do not fit"),
        ({"used": 1}, "2 used"),
        ({"used": [1, 1]}, "subcarrier"),
        ({"overlap": 5}, "overlap"),
        ({"waveform": "ofdm", "cyclic_prefix": -1}, "prefix"),
    ],
)
def test_formats_that_cannot_work_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        FrameFormat(**settings)


def test_other_refusals():
    format = FrameFormat()
    for refused, cause in [
        (lambda: format.burst_samples(65536), "smaller packets"),
        (lambda: FrameFormat(fft_size=1024, used=2).burst_samples(4000), "smaller packets"),
        (lambda: format.burst_samples(-1), "0 bytes or more"),
        (lambda: FrameTransmitter(format).transmit(b"", sender=256), "sender"),
        (lambda: FrameReceiver(format, stages=4), "stages"),
        (lambda: FrameReceiver(format, equalizer="dfe"), "zf or mmse"),
        (lambda: FrameDetector(format, kind=4), "kind"),
        (lambda: FrameDetector(format, threshold_db=np.nan), "threshold"),
    ]:
        with pytest.raises(InputError, match=cause):
            refused()
