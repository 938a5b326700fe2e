"""Frames in a stream: all are found, nothing else is, and the cutting does not matter."""

import numpy as np
import pytest
from frame_rig import noise, noisy, receive_all, turned

from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import FrameDetector, FrameReceiver, FrameTransmitter

each_waveform = pytest.mark.parametrize(
    "format", [FrameFormat(w) for w in WAVEFORMS], ids=WAVEFORMS
)


def train(rng, format, count, largest_gap=0, size=40, **header):
    """Return a stream of numbered frames, and where each starts."""
    transmitter, parts = FrameTransmitter(format), []
    for sequence in range(count):
        parts.append(np.zeros(rng.integers(largest_gap + 1), np.complex64))
        parts.append(transmitter.transmit(rng.bytes(size), sequence=sequence, **header))
    return np.concatenate(parts), np.cumsum([len(part) for part in parts])[::2]


def numbers(frames):
    return [frame.header.sequence for frame in frames if frame.crc_ok]


@each_waveform
@pytest.mark.parametrize("size", [0, 100])
def test_a_thousand_frames_back_to_back_all_arrive(format, size):
    stream, _ = train(np.random.default_rng(1), format, 1000, size=size)
    assert numbers(receive_all(format, stream)) == list(range(1000))


JUNK = {
    "noise": lambda rng, n: noise(rng, n),
    "zeros": lambda rng, n: np.zeros(n),
    "dc": lambda rng, n: np.full(n, 0.3 - 0.1j),
    "tone": lambda rng, n: turned(np.ones(n), 0.0731),
    "tone on a subcarrier": lambda rng, n: noisy(rng, turned(np.ones(n), 5 / 128), 20),
    "periodic": lambda rng, n: np.resize(noise(rng, 128), n),
    "clicks": lambda rng, n: 1e6 * (rng.random(n) < 1e-3),
    "nan": lambda rng, n: np.full(n, np.nan),
    "any bits": lambda rng, n: np.frombuffer(rng.bytes(8 * n), np.complex64),
}


@each_waveform
@pytest.mark.parametrize("junk", JUNK)
def test_junk_gives_no_frame_and_no_nan(format, junk):
    samples = JUNK[junk](np.random.default_rng(2), 200_000)
    detector = FrameDetector(format)
    assert detector.push(samples) + detector.flush() == []
    counts = detector.counters()
    assert 2 * counts["candidates"] == sum(counts.values())


@each_waveform
def test_results_do_not_depend_on_how_the_stream_is_cut(format):
    rng = np.random.default_rng(3)
    stream = noisy(rng, turned(train(rng, format, 12, 900)[0], 0.01), 4)

    def found_with(cuts):
        detector, found = FrameDetector(format), []
        for piece in np.split(stream, cuts):
            before = detector.position
            for frame in detector.push(piece):
                assert before < frame.end <= detector.position
                found.append(frame)
        return [
            (f.header, f.sample, f.end, f.arrival, f.carrier_offset, f.samples.tobytes())
            for f in found + detector.flush()
        ]

    whole = found_with([])
    assert len(whole) == 12
    assert found_with(np.sort(rng.integers(len(stream), size=300))) == whole
    assert found_with(np.arange(0, len(stream), 7)) == whole


@each_waveform
@pytest.mark.parametrize("level", [1e-25, 1e-6, 3e4, 1e25])
def test_any_level(format, level):
    rng = np.random.default_rng(4)
    frames = receive_all(format, level * noisy(rng, train(rng, format, 5, 500)[0], 15))
    assert numbers(frames) == list(range(5))
    assert abs(frames[0].channel) == pytest.approx(level, rel=0.1)


@each_waveform
def test_a_weak_frame_right_after_a_strong_one(format):
    rng = np.random.default_rng(5)
    stream, starts = train(rng, format, 20)
    for start, end in starts.reshape(-1, 2):
        stream[start:end] *= 30
    assert numbers(receive_all(format, noisy(rng, stream, 15))) == list(range(20))


@each_waveform
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e30])
def test_a_bad_sample_spoils_one_frame_at_most(format, value):
    rng = np.random.default_rng(6)
    clean, starts = train(rng, format, 3)
    for place in range(starts[1], starts[2], 53):
        stream = noisy(rng, clean, 20)
        stream[place] = value
        frames = receive_all(format, stream)
        assert len(numbers(frames)) >= 2, place
        assert all(np.isfinite(frame.llrs).all() for frame in frames)


@each_waveform
def test_control_frames_are_found_and_read_near_0_db(format):
    rng = np.random.default_rng(7)
    stream, _ = train(rng, format, 200, 700, size=50, modulation="bpsk")
    frames = receive_all(format, noisy(rng, turned(stream, 2.2 / 128), 0.5))
    assert len(frames) >= 196
    assert len(numbers(frames)) >= 180


def test_counts_follow_a_gap_and_the_frame_before_it_is_kept():
    format = FrameFormat()
    stream, starts = train(np.random.default_rng(8), format, 2, 300)
    detector = FrameDetector(format)
    found = detector.push(stream, 10**15) + detector.push(stream, 10**15 + 10**6) + detector.flush()
    times = [frame.sample - 10**15 + frame.arrival for frame in found]
    assert times == pytest.approx([*starts, *(starts + 10**6)], abs=0.01)


@each_waveform
def test_the_stated_delay_is_enough_to_report_the_shortest_frame(format):
    burst = FrameTransmitter(format).transmit(b"", "256qam", "none")
    for before in range(0, 128, 5):
        assert len(FrameDetector(format).push(np.pad(burst, (before, format.detector_delay)))) == 1


def test_each_stage_counts_what_it_drops():
    rng, format = np.random.default_rng(9), FrameFormat("ofdm")
    send = FrameTransmitter(format).transmit
    headless = send(bytes(40), kind=1)
    headless[format.preamble_samples :] = 0
    bursts = [send(b"", kind=0), headless, 0.1 * send(b"", kind=1), send(b"yes", kind=1)]
    detector = FrameDetector(format, kind=1, threshold_db=20)
    [found] = detector.push(noisy(rng, np.concatenate([np.pad(b, 900) for b in bursts]), 30))
    assert FrameReceiver(format).decode(found).payload == b"yes"
    counts = detector.counters()
    assert [counts[key] for key in ("other_kind", "bad_header", "below_threshold", "frames")] == [
        1
    ] * 4
