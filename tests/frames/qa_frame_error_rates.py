"""Error rates against those of a receiver that knows timing, carrier and channel."""

import math

import numpy as np
import pytest
from frame_rig import EVA, FLAT, RATE, draw_paths, noisy, receive_all, response, through, turned

from gr_relay.phy.format import WAVEFORMS, FrameFormat
from gr_relay.phy.frames import FrameReceiver, FrameTransmitter, af_gain
from gr_relay.phy.packet import PacketCodec

TONES = np.arange(-36, 36) / 128
erfc = np.vectorize(math.erfc)


def qpsk_error_rate(snr):
    return erfc(np.sqrt(snr / 2)) / 2


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("packets", [500, pytest.param(8000, marks=pytest.mark.acceptance)])
def test_sensitivity_is_within_0_4_db_of_the_ideal(waveform, packets):
    rng, format = np.random.default_rng(1), FrameFormat(waveform)
    transmitter, snr_db = FrameTransmitter(format), 12.0
    bursts = [
        np.pad(transmitter.transmit(rng.bytes(200), code="none"), (rng.integers(400), 0))
        for _ in range(100)
    ]
    stream = turned(np.concatenate(bursts), 0.3 / 128).astype(np.complex64)
    whole = sum(
        frame.crc_ok
        for _ in range(packets // 100)
        for frame in receive_all(format, noisy(rng, stream, snr_db))
    )
    ideal, worse = (1 - qpsk_error_rate(10 ** ((snr_db - np.array([0, 0.4])) / 10))) ** (8 * 204)
    assert worse < whole / packets < ideal + 0.03


def fading_trial(rng, burst, profile, snr_db, hops):
    """Return what is heard, and the true SNR of each subcarrier."""
    noise_power, signal, forwarded = 10 ** (-snr_db / 10), 1.0, 0.0
    for hop in range(hops):
        gain = float(af_gain(np.mean(signal), noise_power)) if hop else 1.0
        delays, gains = draw_paths(rng, profile)
        paths = delays + rng.uniform(-1, 1), gains * gain
        burst = noisy(rng, through(burst, paths), snr_db)
        power = abs(response(paths, TONES)) ** 2
        signal, forwarded = signal * power, forwarded * power + noise_power
    return turned(burst, rng.normal(0, 30) / RATE), signal / forwarded


def check_loss(waveform, profile, hops, snr_db, draws, allowed_db):
    rng, format = np.random.default_rng(2), FrameFormat(waveform)
    packet, receiver = PacketCodec(300, "qpsk", "none"), FrameReceiver(format)
    payload = rng.integers(256, size=300, dtype=np.uint8)
    burst = np.pad(FrameTransmitter(format).transmit(payload, code="none"), 128)
    errors, snrs = [], []
    for _ in range(draws):
        heard, snr = fading_trial(rng, burst, profile, snr_db, hops)
        frame = receiver.receive(heard, lead=128, packet=packet)
        errors.append(np.unpackbits(np.frombuffer(frame.payload, np.uint8) ^ payload).mean())
        snrs.append(snr)

    def theory(loss_db):
        snr = np.array(snrs) * 10 ** (-loss_db / 10)
        if waveform == "scfdma":
            snr = 1 / np.mean(1 / (1 + snr), axis=1) - 1
        return qpsk_error_rate(snr).mean()

    assert theory(-0.2) < np.mean(errors) < theory(allowed_db)


CASES = [
    (FLAT, 1, -5),
    (FLAT, 1, 10),
    (EVA, 1, 0),
    (EVA, 1, 15),
    (FLAT, 2, 10),
    (EVA, 2, 5),
    (EVA, 2, 20),
]
each_case = pytest.mark.parametrize(("profile", "hops", "snr_db"), CASES)


@each_case
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_slots_in_fading_stay_near_theory(waveform, profile, hops, snr_db):
    check_loss(waveform, profile, hops, snr_db, draws=60, allowed_db=1)


@pytest.mark.acceptance
@each_case
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_slots_in_fading_lose_under_0_7_db(waveform, profile, hops, snr_db):
    check_loss(waveform, profile, hops, snr_db, draws=600, allowed_db=0.7)
