"""The receiver in fading, against an ideal one. Run this file for the table in the manual."""

import math

import numpy as np
from frame_rig import EVA, FLAT, RATE, draw_paths, noisy, response, through, turned

from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import FrameReceiver, FrameTransmitter, af_gain

TONES = np.arange(-36, 36) / 128
erfc = np.vectorize(math.erfc)


def qpsk_error_rate(snr):
    return erfc(np.sqrt(snr / 2)) / 2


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


def loss_db(waveform, profile, hops, snr_db, draws):
    """Return how much less SNR the ideal receiver needs for the bit error rate measured."""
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

    def theory(loss):
        snr = np.array(snrs) * 10 ** (-loss / 10)
        if waveform == "scfdma":
            snr = 1 / np.mean(1 / (1 + snr), axis=1) - 1
        return qpsk_error_rate(snr).mean()

    low, high = -2.0, 6.0
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if theory(middle) < np.mean(errors) else (low, middle)
    return middle


if __name__ == "__main__":
    levels = (-5, 0, 5, 10, 20)
    print("| Es/N0 of a hop |", " | ".join(f"{level} dB" for level in levels), "|")
    print("|---" * (1 + len(levels)) + "|")
    for name, profile, hops in [("Rayleigh", FLAT, 1), ("EVA", EVA, 1), ("EVA, AF, EVA", EVA, 2)]:
        worst = [max(loss_db(w, profile, hops, level, 600) for w in WAVEFORMS) for level in levels]
        print(f"| {name} |", " | ".join(f"{loss:.1f}" for loss in worst), "|")
