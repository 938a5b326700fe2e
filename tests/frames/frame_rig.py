"""Impairments in NumPy, and ways to run frames through kernels and blocks."""

import math
from itertools import pairwise

import numpy as np
import pmt
from gnuradio import blocks, gr

from gr_relay.phy.framing.frames import FrameDetector, FrameReceiver
from gr_relay.phy.pdu import Pdu

RATE = 1.92e6

# 3GPP TS 36.104, annex B: delays in nanoseconds and powers in dB.
EVA = (
    (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
    (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9),
)
ETU = ((0, 50, 120, 200, 230, 500, 1600, 2300, 5000), (-1, -1, -1, 0, 0, 0, -3, -5, -7))
FLAT = ((0,), (0,))


def noise(rng, shape, power=1.0):
    parts = rng.standard_normal((*np.atleast_1d(shape), 2), np.float32)
    return parts.view(np.complex64)[..., 0] * np.float32(math.sqrt(power / 2))


def noisy(rng, samples, snr_db):
    return samples + noise(rng, len(samples), 10 ** (-snr_db / 10))


def turned(samples, cycles_per_sample):
    return samples * np.exp(2j * np.pi * cycles_per_sample * np.arange(len(samples)))


def draw_paths(rng, profile, rate=RATE):
    """Rayleigh paths as (delays in samples, gains), of unit mean power in all."""
    powers = 10 ** (np.array(profile[1]) / 10)
    return np.array(profile[0]) * 1e-9 * rate, noise(rng, len(powers)) * np.sqrt(
        powers / sum(powers)
    )


def response(paths, frequencies):
    """At frequencies in cycles per sample."""
    delays, gains = paths
    return (np.exp(-2j * np.pi * np.outer(frequencies, delays)) * gains).sum(axis=1)


def through(samples, paths):
    """Fractional delays. They are circular, so the samples should end in zeros."""
    size = 1 << (len(samples) - 1).bit_length()
    knots = np.linspace(-0.5, 0.5, 2049)  # enough for delays of a few tens of samples
    grid = np.fft.fftfreq(size)
    exact = max(np.abs(paths[0])) > 32
    gains = response(paths, grid) if exact else np.interp(grid, knots, response(paths, knots))
    spectrum = np.fft.fft(samples, size) * gains
    return np.fft.ifft(spectrum)[: len(samples)]


def resampled(samples, ppm):
    """What is heard of a sender whose sample clock is that much faster."""
    times = np.arange(len(samples)) * (1 + ppm * 1e-6)
    padded, whole = np.pad(samples, (12, 64)), times.astype(int)
    heard = np.zeros(len(samples), complex)
    for tap in range(-11, 13):
        distance = times - whole - tap
        heard += padded[whole + tap + 12] * np.sinc(distance) * np.cos(np.pi * distance / 24) ** 2
    return heard


def receive_all(format, samples, **equalizer):
    detector, receiver = FrameDetector(format), FrameReceiver(format, **equalizer)
    return [receiver.decode(found) for found in detector.push(samples) + detector.flush()]


def stored(sink):
    return [Pdu.from_pmt(sink.get_message(i)) for i in range(sink.num_messages())]


def finish(block):
    """Tell a block what the scheduler tells it when the block before it has ended."""
    block.to_basic_block()._post(
        pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
    )


def post(block, messages):
    for message in messages:
        value = message.to_pmt() if isinstance(message, Pdu) else message
        block.to_basic_block()._post(pmt.intern("in"), value)
    finish(block)


def answers(stages, messages, port="out"):
    """Run messages through a chain of PDU blocks to its end."""
    top, sink = gr.top_block(), blocks.message_debug()
    for first, second in pairwise(stages):
        top.msg_connect(first, "out", second, "in")
    top.msg_connect(stages[-1], port, sink, "store")
    post(stages[0], messages)
    top.run()
    return stored(sink)
