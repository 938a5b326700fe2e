"""What a node does on each subcarrier, in the simulator and on radios alike.

R and T are the numbers of receive and transmit antennas, d that of streams, S that of symbols and
U that of subcarriers. Leading axes are a batch. All powers are linear.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.antennas import beamforming, detectors
from gr_relay.phy.waveforms.waveform import Values, unstagger
from gr_relay.schemes.mimo_multihop.settings import MimoSettings

Reals = NDArray[np.float32]

_TINY = np.float32(1e-12)


class Streams(NamedTuple):
    """A decoder's outputs are ``gain`` times ``symbols``."""

    symbols: Values
    """``[..., d, S, U]``: unbiased estimates of QAM symbols of unit energy."""
    gain: Reals
    """``[..., d, U]``."""
    noise: Reals
    """``[..., d, U]``: the variance of the estimates' errors."""


def precoders(settings: MimoSettings, channel: Values, noise: float) -> Values:
    """Return F ``[..., T, d, U]`` for H ``[..., R, T, U]``."""
    return beamforming.precoders(
        channel, settings.streams, settings.variant, noise, settings.iterations
    )


def equal_amplitudes(settings: MimoSettings) -> Reals:
    """Return the amplitudes ``[d, U]`` of a node that sends clean symbols."""
    return np.full((settings.streams, settings.width), settings.streams**-0.5, np.float32)


def relay_amplitudes(settings: MimoSettings, streams: Streams) -> Reals:
    r"""Return the amplitudes a ``[..., d, U]`` with which an af relay sends its estimates.

    .. math:: \sum_i a_i^2 (1 + \sigma_i^2) = 1

    A common gain keeps the ratios of the decoder's outputs; else the d terms are equal.
    """
    if settings.relay_gain == "per-stream":
        return np.asarray(1 / np.sqrt(settings.streams * (1 + streams.noise)), np.float32)
    power = (streams.gain**2 * (1 + streams.noise)).sum(-2, keepdims=True)
    return np.asarray(streams.gain / np.sqrt(power + _TINY**2), np.float32)


def separate(
    settings: MimoSettings, received: Values, precoded: Values, amplitudes: Reals, noise: float
) -> Streams:
    """Take apart the rows ``[..., R, N, U]`` of one hop; the result's noise is that hop's alone.

    The streams came with ``amplitudes`` through ``precoded``, which is H F ``[..., R, d, U]``.
    """
    if settings.decoder == "mmse":
        channel = precoded * amplitudes[..., None, :, :]
        rows, weights = detectors.detect(received, channel, noise)
        sinr = weights[..., 0, :]
        gain, errors = sinr / (1 + sinr), 1 / np.maximum(sinr, _TINY)
    else:
        decoders = beamforming.decoders(precoded, settings.variant, noise)
        signed = (decoders * precoded.swapaxes(-2, -3)).real.sum(-2) * amplitudes
        gain = abs(signed)
        decoders *= (np.sign(signed) / np.maximum(gain, _TINY))[..., None, :]
        rows = detectors.apply_matrices(decoders, received)
        errors = np.where(gain > _TINY, noise * (abs(decoders) ** 2).sum(-2), 1 / _TINY)
    symbols = unstagger(rows) if settings.waveform == "fbmc" else rows
    return Streams(np.asarray(symbols, np.complex64), gain, errors)


def common_phase(settings: MimoSettings, precoded: Values) -> Values:
    """Return the phasor ``[U]`` that carrier and timing have put on H F ``[R, d, U]``.

    The precoder meant H F to be mostly real, so the sum of its squares has twice that phase. The
    sign that this leaves open goes into the streams' gains.
    """
    real_rows = precoded[: settings.streams] if settings.variant == "inversion" else precoded
    return np.exp(0.5j * np.angle((real_rows**2).sum((0, 1)))).astype(np.complex64)
