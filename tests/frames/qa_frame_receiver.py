"""The receiver under each impairment, and its estimates against the truth."""

import numpy as np
import pytest
from frame_rig import (
    ETU,
    EVA,
    RATE,
    draw_paths,
    noise,
    noisy,
    receive_all,
    resampled,
    response,
    through,
    turned,
)

from gr_relay.phy.coding.constellation import MODULATIONS
from gr_relay.phy.coding.packet import CODES, PacketCodec
from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import FrameReceiver, FrameTransmitter, Header

each_waveform = pytest.mark.parametrize(
    "format", [FrameFormat(w) for w in WAVEFORMS], ids=WAVEFORMS
)
LEAD = 128


def slot(format, size, modulation="qpsk", code="none"):
    """Return a burst with silence around it, and the symbols of its packet."""
    payload = np.random.default_rng(size).bytes(size)
    burst = FrameTransmitter(format).transmit(payload, modulation, code)
    return np.pad(burst, LEAD), PacketCodec(size, modulation, code).encode(payload)


def sndr_db(frame, sent):
    return -10 * np.log10(np.mean(abs(frame.symbols - sent) ** 2))


@each_waveform
@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("code", CODES)
def test_header_and_payload_come_back(format, modulation, code):
    rng = np.random.default_rng(1)
    payload = rng.bytes(321)
    burst = FrameTransmitter(format).transmit(
        payload, modulation, code, kind=2, sender=200, receiver=3, sequence=65535
    )
    frame = FrameReceiver(format).receive(noisy(rng, turned(np.pad(burst, 777), -0.02), 36))
    assert (frame.payload, frame.crc_ok, frame.stage) == (payload, True, "ok")
    assert frame.header == Header(2, 200, 3, 65535, 321, modulation, code)


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize(
    ("fft_size", "used"),
    [
        *[(16, 2), (16, 10), (16, 16), (32, 18), (64, 46), (96, 50), (128, 4), (128, 128)],
        *[(256, 144), (512, 12), (1024, 2), (1024, 600), (1024, 1024)],
        (128, [*range(-36, 0), *range(1, 37)]),
        (128, range(20, 44)),
        (128, range(1, 128, 4)),
    ],
)
def test_every_numerology(waveform, fft_size, used):
    rng = np.random.default_rng(2)
    format = FrameFormat(waveform, fft_size, used, cyclic_prefix=fft_size // 4)
    burst, _ = slot(format, 30, code="conv")
    for offset in (-3, 0.4, 3):
        stream = turned(np.pad(burst, rng.integers(900)), offset / fft_size) * 1j + 0.5
        [frame] = receive_all(format, noisy(rng, stream, 10))
        assert frame.crc_ok
        assert frame.carrier_offset * fft_size == pytest.approx(offset, abs=0.005)
        assert frame.snr_db == pytest.approx(10, abs=1.3)


@pytest.mark.parametrize(
    "settings",
    [
        {"overlap": 2},
        {"overlap": 3},
        *[{"waveform": "ofdm", "cyclic_prefix": c} for c in (0, 9, 128, 300)],
    ],
)
def test_other_pulses_and_prefixes(settings):
    format = FrameFormat(**settings)
    burst, sent = slot(format, 200)
    [frame] = receive_all(format, noisy(np.random.default_rng(3), burst, 15))
    assert sndr_db(frame, sent) == pytest.approx(15, abs=0.6)


@each_waveform
@pytest.mark.parametrize("offset", [-3, -1.5, -0.5, 0, 0.02, 0.3, 1, 2.5, 3])
def test_carrier_and_dc_offsets_cost_nothing(format, offset):
    rng = np.random.default_rng(4)
    burst, sent = slot(format, 400)
    [frame] = receive_all(format, noisy(rng, turned(burst, offset / 128), 30) + 20 - 9j)
    assert frame.carrier_offset * RATE == pytest.approx(offset * 15e3, abs=1)
    assert sndr_db(frame, sent) == pytest.approx(30, abs=0.4)


@each_waveform
@pytest.mark.parametrize("ppm", [-50, 50])
@pytest.mark.parametrize(("size", "modulation"), [(1500, "64qam"), (8000, "qpsk")])
def test_a_sample_clock_error_is_followed(format, ppm, size, modulation):
    burst, sent = slot(format, size, modulation)
    [frame] = receive_all(format, noisy(np.random.default_rng(5), resampled(burst, ppm), 28))
    assert frame.clock_offset * 1e6 == pytest.approx(ppm, abs=1)
    assert sndr_db(frame, sent) > 27.6


@each_waveform
def test_phase_noise_and_a_drifting_carrier_are_followed(format):
    rng = np.random.default_rng(6)
    burst, sent = slot(format, 3000, "16qam")
    time = np.arange(len(burst)) / RATE
    walk = np.cumsum(rng.standard_normal(len(burst))) * np.sqrt(2 * np.pi * 1.0 / RATE)  # 1 Hz wide
    [frame] = receive_all(format, noisy(rng, burst * np.exp(1j * (walk + 3e4 * time**2)), 20))
    assert sndr_db(frame, sent) > 19.5


@each_waveform
def test_two_etu_hops_fit(format):
    rng = np.random.default_rng(7)
    burst, sent = slot(format, 400)
    receiver, losses = FrameReceiver(format, stages=3, equalizer="zf"), []
    for _ in range(30):
        first, second = draw_paths(rng, ETU), draw_paths(rng, ETU)
        heard = noisy(rng, turned(through(through(burst, first), second), 1.3 / 128), 25)
        frame = receiver.receive(heard)
        tones = np.arange(-36, 36) / 128
        channel = response(first, tones) * response(second, tones)
        assert frame.header is not None
        assert np.mean((abs(frame.channel) - abs(channel)) ** 2) < 0.3 * 10**-2.5
        if format.waveform != "scfdma":  # each symbol then has its subcarrier's noise
            index = 234 + np.arange(len(sent))
            gains = channel[(index + index // 22 + 1) % 72]
            losses.append(np.mean(abs((frame.symbols - sent) * gains) ** 2) * 10**2.5)
    assert not losses or 10 * np.log10(np.median(losses)) < 1


def test_more_stages_undo_more_delay_spread():
    format = FrameFormat()
    burst, sent = slot(format, 400)
    heard = through(burst, (np.array([0, 4.3, 12.6]), np.array([1, 0.3j, -0.3])))
    one, two, three = (sndr_db(FrameReceiver(format, n).receive(heard), sent) for n in (1, 2, 3))
    assert one + 8 < two < three - 4


@pytest.mark.parametrize("waveform", ["ofdm", "scfdma"])
@pytest.mark.parametrize("gains", [(1, 0.5), (0.5, 1)])
def test_an_echo_anywhere_in_the_prefix_does_no_harm(waveform, gains):
    format = FrameFormat(waveform)
    burst, sent = slot(format, 400)
    heard = through(burst, (np.array([0, 29]), np.array(gains)))
    assert (
        sndr_db(FrameReceiver(format).receive(noisy(np.random.default_rng(8), heard, 35)), sent)
        > 32
    )


@each_waveform
def test_control_frames_give_time_and_carrier_without_bias(format):
    rng = np.random.default_rng(9)
    burst, _ = slot(format, 50, "bpsk", "conv")
    errors = []
    for delay, hertz in zip(rng.uniform(0, 1, 100), rng.uniform(-4e3, 4e3, 100), strict=True):
        heard = turned(through(burst, (np.array([delay]), np.array([1j]))), hertz / RATE)
        [frame] = receive_all(format, noisy(rng, heard, 25))
        direct = FrameReceiver(format).receive(noisy(rng, heard, 25))
        errors.append(
            (direct.arrival - LEAD - delay, frame.carrier_offset * RATE - hertz, frame.snr_db - 25)
        )
    assert (np.std(errors, axis=0) < (0.005, 0.6, 0.4)).all()
    assert (abs(np.mean(errors, axis=0)) < (0.002, 0.15, 0.12)).all()


def test_arrival_is_the_centre_of_energy_while_one_path_takes_over_from_another():
    rng, format = np.random.default_rng(10), FrameFormat()
    burst, _ = slot(format, 50)
    receiver = FrameReceiver(format)
    for share in np.linspace(0, 1, 21):
        paths = np.array([0, 128 / 72 * 2]), np.sqrt([1 - share, share])
        frame = receiver.receive(noisy(rng, through(burst, paths), 25), lead=LEAD)
        assert frame.arrival - LEAD == pytest.approx(share * paths[0][1], abs=0.1)


@each_waveform
@pytest.mark.parametrize("late", [-LEAD, -70, 0, 3, 64, LEAD])
@pytest.mark.parametrize("hertz", [40, 700, 20e3])
def test_a_slot_is_read_wherever_the_burst_lies_in_it(format, late, hertz):
    rng = np.random.default_rng(11)
    burst, _ = slot(format, 100, code="conv")
    heard = noisy(rng, turned(np.roll(burst, late), hertz / RATE), 6)
    frame = FrameReceiver(format).receive(heard, lead=LEAD)
    assert frame.crc_ok
    assert frame.arrival == pytest.approx(LEAD + late, abs=0.3)


@pytest.mark.parametrize("waveform", ["fbmc", "ofdm"])
def test_subcarriers_under_an_interferer_get_less_weight(waveform):
    rng, format = np.random.default_rng(12), FrameFormat(waveform)
    burst, _ = slot(format, 1000, code="conv")
    spectrum = noise(rng, len(burst), 3.0) * (abs(np.fft.fftfreq(len(burst)) * 128 - 15) < 4)
    interferer = np.fft.ifft(spectrum, norm="ortho") * (np.arange(len(burst)) > 1500)
    assert FrameReceiver(format).receive(noisy(rng, burst + interferer, 15), lead=LEAD).crc_ok


@each_waveform
def test_each_stage_of_failure_is_named_and_keeps_what_it_can(format):
    rng, receiver, packet = (
        np.random.default_rng(13),
        FrameReceiver(format),
        PacketCodec(600, code="none"),
    )
    burst, _ = slot(format, 600)
    headless = burst.copy()
    headless[LEAD + format.preamble_samples :][:700] = 0

    def outcome(samples, snr_db, **known):
        frame = receiver.receive(noisy(rng, samples, snr_db), lead=LEAD, **known)
        return frame.stage, len(frame.payload)

    assert outcome(burst, 5) == ("payload", 600)
    assert outcome(burst[:3000], 20) == ("payload", 600)
    assert outcome(headless, 20) == ("header", 0)
    assert outcome(0 * burst, 20) == ("detection", 0)
    assert outcome(0 * burst, 20, packet=packet) == ("detection", 600)


@each_waveform
@pytest.mark.parametrize("value", [0, 1 + 1j, np.nan, np.inf, 3e38, 1e-44])
@pytest.mark.parametrize("size", [0, 1, 300, 5000])
def test_a_slot_without_a_signal_gives_finite_numbers(format, value, size):
    for samples in (np.full(size, value), np.resize([value, 0, 0], size)):
        frame = FrameReceiver(format).receive(samples, lead=LEAD, packet=PacketCodec(100))
        assert frame.stage == "detection"
        figures = [frame.snr_db, frame.arrival, frame.carrier_offset, frame.clock_offset]
        assert np.isfinite([*figures, *frame.llrs, *frame.symbols, *frame.channel]).all()


@each_waveform
def test_an_earlier_frame_leaves_no_trace(format):
    rng, used = np.random.default_rng(14), FrameReceiver(format)
    heard = noisy(rng, through(slot(format, 300)[0], draw_paths(rng, EVA)), 10)
    used.receive(noisy(rng, slot(format, 900, "64qam")[0], 30))
    fresh = FrameReceiver(format).receive(heard)
    assert used.receive(heard).llrs.tobytes() == fresh.llrs.tobytes()
