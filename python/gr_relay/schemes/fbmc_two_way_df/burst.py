"""The burst of both slots, and what a receiver learns from its ends::

    | training | a header for each port | FBMC symbols, all ports at once | training |

Training and headers are not pre-equalised, and the ports take turns in them. So a receiver gets
each bare channel, and its phase at both ends of the data. A header is one byte.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.channel.fading import convolve
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.estimation.estimator import ChannelEstimator
from gr_relay.phy.slots.training import Training, clean
from gr_relay.phy.waveforms.multitap import Multitap, Paths, Reals
from gr_relay.phy.waveforms.waveform import Ofdm, Values, stagger, unstagger

_GUARD = 80  # paths may lie half of this from the strongest, and Veh-A spans 39 samples
_HEADER = PacketCodec(1)
_SINC_REACH = 12


@dataclass(frozen=True)
class Arrival:
    """How one port's burst arrives."""

    paths: Paths
    """In the middle of the burst. The delays count from the window's first sample."""
    offset: float = 0.0
    """The carrier offset, in cycles per sample."""
    header: int | None = None
    """None if it was damaged."""


@dataclass(frozen=True)
class Heard:
    """A slot's window, with its ports' channels."""

    samples: Values
    noise: float
    """Linear, per sample and per subcarrier."""
    arrivals: dict[int, Arrival]
    """By port, of those that are there."""


class Burst:
    """For ``ports`` senders of ``n_symbols`` QAM symbols each, with pre-equalisers of ``taps``."""

    def __init__(self, multitap: Multitap, ports: int, n_symbols: int, taps: int = 1) -> None:
        size, used = multitap.waveform.fft_size, multitap.subcarriers
        self.multitap, self.n_symbols = multitap, n_symbols
        self._ports, self._margin = ports, taps // 2
        guard = min(_GUARD, size)
        self._training = Training(ports, size, used, guard, smooth=False)
        self._ofdm = Ofdm(size, used, guard)
        before, after = min(guard / 2, 0.3 * size), min(guard / 2 + 4, 0.65 * size)
        self._estimator = ChannelEstimator(size, used, before=before, after=after, reach=guard / 2)
        self._header_rows = -(-_HEADER.n_symbols // len(used))
        self._rows = -(-n_symbols // len(used))
        self.body_start = self._training.samples + self._ofdm.burst_samples(
            ports * self._header_rows
        )
        self._closing = self.body_start + multitap.waveform.burst_samples(self._rows + self._margin)
        self.samples = self._closing + self._training.samples
        self._trainings = self._training.modulate([self._training.grid(p) for p in range(ports)])
        self._signs = _signs((ports, self._rows, len(used)))
        half_symbols = np.arange(2 * self._rows)
        self._times = (half_symbols - half_symbols.mean()) * size / 2
        self._times += (self.body_start - self._training.samples) / 2

    def arrange(self, port: int, symbols: ArrayLike) -> NDArray[Any]:
        """Return QAM symbols as real values ``[N, U]``. Their start fills up the last row."""
        rows = np.resize(symbols, (self._rows, self.multitap.used))
        return stagger(rows * self._signs[port])

    def symbols(self, port: int, values: ArrayLike, sinr: Reals) -> tuple[NDArray[Any], Reals]:
        """Undo :meth:`arrange`, and give each symbol its subcarrier's SINR."""
        count, rows = self.n_symbols, unstagger(values) * self._signs[port]
        return rows.ravel()[:count], np.tile(sinr, self._rows)[:count]

    def modulate(self, port: int, header: int, symbols: ArrayLike, precoder: Values) -> Values:
        """Return a port's burst ``[samples]``. ``precoder`` is ``[taps, U]``."""
        headers = np.zeros((self._ports, self._header_rows, self.multitap.used), np.complex64)
        headers[port] = np.resize(_HEADER.encode(bytes([header])), headers.shape[1:])
        training = self._trainings[port]
        body = self.multitap.synthesize(self.arrange(port, symbols), precoder)
        return np.concatenate([training, self._ofdm.modulate(headers).ravel(), body, training])

    def sound(self, window: ArrayLike, lead: int) -> Heard:
        """Measure a burst that starts ``lead`` samples into the window, give or take as many."""
        samples = clean(np.ravel(window))
        first = self._training.estimate(samples, lead)
        start = first.start
        last = self._training.estimate(samples, start + self._closing, reach=0)
        noise = float(first.noise[0] + last.noise[0]) / 2
        heard = samples[0] - (first.dc[0] + last.dc[0]) / 2
        arrivals = {}
        for port in np.flatnonzero(first.present & last.present).tolist():
            early, late = first.measured[0, port], last.measured[0, port]
            turn = float(np.angle(np.vdot(early, late)))
            measured = (early * np.exp(0.5j * turn) + late * np.exp(-0.5j * turn)) / 2
            paths = self.fit(measured, noise / 4)
            header = self._header(heard, start, port, self.multitap.response(paths), turn)
            arrivals[port] = Arrival(
                paths.after(-start), turn / (2 * np.pi * self._closing), header
            )
        return Heard(heard, noise, arrivals)

    def fit(self, response: ArrayLike, noise: float) -> Paths:
        """Return the paths that stand out from this noise on each value of a response ``[U]``."""
        delays, gains = zip(*self._estimator.paths(response, noise), strict=True)
        return Paths(np.array(delays), np.array(gains))

    def _header(
        self, samples: Values, start: int, port: int, response: Values, turn: float
    ) -> int | None:
        early = self._training.guard // 2
        start += self._training.samples + self._ofdm.burst_samples(port * self._header_rows)
        matched = np.conj(response * self._training.delay(early) * np.exp(-0.5j * turn))
        grid = self._ofdm.demodulate(
            samples, matched, symbols=self._header_rows, start=start - early
        )
        payload, crc_ok = _HEADER.decode(grid.ravel() / max(np.abs(grid).mean(), 1e-30))
        return int(payload[0]) if crc_ok else None

    def equalize(
        self, samples: Values, arrival: Arrival, noise: ArrayLike, taps: int, precoder: ArrayLike
    ) -> tuple[NDArray[Any], Reals]:
        """Return a port's unbiased real values ``[N, U]``, and their SINRs ``[U]``.

        ``noise`` ``[U]`` includes other ports. The bank's timing is set to the mean delay.
        """
        timing = round(arrival.paths.mean_delay)
        filters = self.multitap.equalizer(arrival.paths.after(timing), noise, taps, precoder)
        gain = np.maximum(filters.gain, 1e-30)
        unbiased = (filters.taps / np.sqrt(gain)).astype(np.complex64)
        grid = self.multitap.analyze(
            samples, unbiased, len(self._times), timing + self.body_start, self._margin
        )
        values = (grid * self._phasors(-arrival.offset)).real
        # What the decisions leave shows errors that the model lacks, but only at a good SINR.
        left = 2 * np.mean((np.abs(values) - np.float32(0.5**0.5)) ** 2, axis=0, dtype=np.float64)
        return values, 1 / np.maximum((np.asarray(noise) + filters.interference()) / gain, left)

    def without(
        self, samples: Values, arrival: Arrival, values: NDArray[Any], precoder: Values
    ) -> Values:
        """Return the window less what a port's real values ``[N, U]`` put into it."""
        sent = self.multitap.synthesize(values * self._phasors(arrival.offset), precoder)
        first, echo = through(arrival.paths, sent)
        first += self.body_start
        begin, end = max(first, 0), min(first + len(echo), len(samples))
        rest = samples.copy()
        if begin < end:
            rest[begin:end] -= echo[begin - first : end - first]
        return rest

    def _phasors(self, offset: float) -> Values:
        return np.exp(2j * np.pi * offset * self._times).astype(np.complex64)[:, None]


def _signs(shape: tuple[int, int, int]) -> NDArray[np.float32]:
    """Each port has signs of its own, or one's packet could pass the CRC as another's."""
    octets = np.frombuffer(hashlib.shake_128().digest(int(np.prod(shape))), np.uint8)
    return np.where(octets & 1, np.float32(-1), np.float32(1)).reshape(shape)


def through(paths: Paths, samples: Values) -> tuple[int, Values]:
    """Pass samples through one channel. Return the delay of the result's first sample, and it.

    Each path is a windowed sinc, which is exact for whole delays, and else good to -60 dB over
    three quarters of the band.
    """
    first = int(np.floor(paths.delays.min())) - _SINC_REACH
    distance = np.arange(first, paths.delays.max() + _SINC_REACH)[:, None] - paths.delays
    window = np.cos(np.pi / 2 * np.minimum(np.abs(distance) / _SINC_REACH, 1)) ** 3
    return first, convolve(samples, (np.sinc(distance) * window) @ paths.gains)
