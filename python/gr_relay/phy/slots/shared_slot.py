"""A slot that several ports send in at once: training, then data with pilots, in OFDM or FBMC.

A *grid* ``[rows, U]`` is a whole burst on the subcarriers: the training's rows, then OFDM symbols
or FBMC half symbols. Whatever is linear on each subcarrier (weights, precoders, sums of ports, a
relay's matrix) may be done to grids, and the receiver then measures it as part of the channel.
A is the number of receive antennas, K that of ports, N that of data rows.
"""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.phy.antennas.detectors import Method, detect
from gr_relay.phy.slots.pilots import Pilots
from gr_relay.phy.slots.training import Sounding, Training, clean
from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm, Values, stagger, unstagger
from gr_relay.support.errors import InputError


@dataclass(frozen=True)
class Reception:
    """A received slot: ``values`` is ``channel`` times the ports' data rows, plus noise."""

    sounding: Sounding
    """Of all trained ports: who is present, arrivals, noise."""
    burst: Values
    """``[A, samples]``: the slot alone, less the DC offset, as an amplifying relay forwards it."""
    grid: Values
    """``[A, rows, U]``, against the timing ``sounding.start``."""
    values: Values
    """``[A, N, U]``: the grid's data rows."""
    gains: Values
    """``[A, K, N]``: each channel in each data row, over what it was in the training."""
    offset: NDArray[np.float64]
    """``[K]``: carrier offsets from the pilots, in cycles per sample."""

    @property
    def response(self) -> Values:
        """``[A, K, U]``, in the training."""
        return self.sounding.response[:, : len(self.offset)]

    @property
    def channel(self) -> Values:
        """``[A, K, N, U]``, tracked through the burst."""
        return self.response[:, :, None] * self.gains[..., None]

    @property
    def present(self) -> NDArray[np.bool_]:
        """``[K]``."""
        return self.sounding.present[: len(self.offset)]


class SharedSlot:
    """The layout of a slot in which each of ``ports`` ports sends ``n_symbols`` QAM symbols.

    ``sounded`` further ports, numbered from ``ports`` up, have training only: they show a
    precoding sender's bare channel, for feedback. Pilots follow every ``pilot_spacing`` symbol
    periods, in which a phase must turn by less than half a cycle. ``guard``, ``smooth`` and
    ``pieces`` are the :class:`.Training`'s. Threads may share an object.
    """

    def __init__(
        self,
        waveform: Fbmc | Ofdm,
        ports: int,
        n_symbols: int,
        *,
        sounded: int = 0,
        pilot_spacing: int = 24,
        guard: int | None = None,
        smooth: bool = True,
        pieces: int = 1,
    ) -> None:
        self.waveform, self.ports, self.n_symbols = waveform, ports, n_symbols
        self.width = len(waveform.used)
        if not 1 <= ports <= self.width or sounded < 0:
            raise InputError(f"{self.width} subcarriers carry the pilots of 1 to as many ports")
        if n_symbols < 1 or pilot_spacing < 4:
            raise InputError("a slot needs 1 symbol or more, and a pilot spacing of 4 or more")
        if waveform.half_shift:
            raise InputError("a shared slot takes no half-subcarrier shift")
        self.training = Training(
            ports + sounded, waveform.fft_size, waveform.used, guard, smooth=smooth, pieces=pieces
        )
        self.symbol_rows = -(-n_symbols // self.width)
        self._pilots = Pilots(waveform, ports, self.symbol_rows, pilot_spacing)
        self.rows = self.training.rows + self._pilots.rows
        self.samples = self.training.samples + self._pilots.samples
        self.data_rows = self.training.rows + self._pilots.data_rows
        self.times = self.training.samples + self._pilots.times[self._pilots.data_rows]
        """``[N]``: the middle of each data row, in samples after the burst's first."""

    @cached_property
    def signs(self) -> NDArray[np.float32]:
        """``[K, n_symbols]``: a pattern of +1 and -1 for each port, to multiply its symbols by.

        Where ports cannot be told apart, a weak one's estimate is a strong one's symbols. Without
        patterns of their own these would decode with a good CRC, as the wrong sender's packet.
        """
        octets = hashlib.shake_128(b"signs").digest(self.ports * self.n_symbols)
        bits = np.frombuffer(octets, np.uint8).reshape(self.ports, -1) & 1
        return np.where(bits, -1, 1).astype(np.float32)

    def arrange(self, symbols: ArrayLike) -> NDArray[Any]:
        """Return symbols ``[..., n]`` as data rows ``[..., N, U]``, which are real in FBMC.

        The last row is filled up by repeating the first symbols.
        """
        flat = np.asarray(symbols, np.complex64)
        room = self.symbol_rows * self.width
        if flat.ndim == 0 or not 1 <= flat.shape[-1] <= room:
            raise InputError(f"the slot holds 1 to {room} symbols, not the shape {flat.shape}")
        rows = flat[..., np.arange(room) % flat.shape[-1]].reshape(*flat.shape[:-1], -1, self.width)
        return stagger(rows) if isinstance(self.waveform, Fbmc) else rows

    def symbols(self, values: ArrayLike) -> Values:
        """Undo :meth:`arrange` on equalised values, giving ``[..., n_symbols]``."""
        return self._flat(self.symbol_grid(values))

    def symbol_grid(self, values: ArrayLike) -> Values:
        """Return equalised data rows as QAM symbols ``[..., symbol_rows, U]``."""
        rows = unstagger(values) if isinstance(self.waveform, Fbmc) else values
        return np.asarray(rows, np.complex64)

    def weights(self, weights: ArrayLike) -> NDArray[np.float32]:
        """Return the SINRs ``[..., S, U]`` of S stretches of time as ``[..., n_symbols]``."""
        each = np.asarray(weights, np.float32)
        stretches = np.arange(self.symbol_rows) * each.shape[-2] // self.symbol_rows
        return self._flat(each[..., stretches, :])

    def grid(self, port: int, symbols: ArrayLike | None = None) -> Values:
        """Return the grid ``[rows, U]`` of a port's symbols; without any, its training alone."""
        grid = np.zeros((self.rows, self.width), np.complex64)
        grid[: self.training.rows] = self.training.grid(port)
        if symbols is not None:
            if port >= self.ports or np.ndim(symbols) != 1:
                raise InputError(f"ports 0 to {self.ports - 1} each send one vector of symbols")
            grid[self.training.rows :] = self._pilots.insert(port, self.arrange(symbols))
        return grid

    def weighted_grid(self, weights: NDArray[np.float32], symbols: ArrayLike) -> Values:
        """Return the grid of symbols that are a sum of the ports' with real weights ``[K, U]``.

        Every port's training and pilots go in with its weight, for a relay that knows only the sum.
        """
        head = sum(weights[port] * self.training.grid(port) for port in range(self.ports))
        pilots = (weights[:, None] * self._pilots.values).sum(0)
        return np.concatenate([head, self._pilots.around(self.arrange(symbols), pilots)])

    def modulate(self, grid: ArrayLike) -> Values:
        """Turn grids ``[..., rows, U]`` into bursts ``[..., samples]``."""
        grid = np.asarray(grid)
        if grid.shape[-2:] != (self.rows, self.width):
            raise InputError(f"a grid is [..., {self.rows}, {self.width}], not {grid.shape}")
        head, body = grid[..., : self.training.rows, :], grid[..., self.training.rows :, :]
        waveform = self.waveform
        data = waveform.synthesize(body) if isinstance(waveform, Fbmc) else waveform.modulate(body)
        return np.concatenate([self.training.modulate(head), data], -1)

    def burst(self, port: int, symbols: ArrayLike) -> Values:
        """Return the burst ``[samples]`` of one port's symbols."""
        return self.modulate(self.grid(port, symbols))

    def receive(
        self, window: ArrayLike, lead: int, *, reach: int | None = None, orders: int = 1
    ) -> Reception:
        """Take a window ``[A, T]`` apart; the arguments are those of ``Training.estimate``."""
        samples = clean(window)
        sounding = self.training.estimate(samples, lead, reach=reach, orders=orders)
        if sounding.dc.any():
            samples = samples - sounding.dc[:, None]
        body = self._demodulate(samples, sounding)
        grid = np.concatenate([self.training.demodulate(samples, sounding.start), body], 1)
        gains, offset = self._pilots.track(
            body, sounding.response[:, : self.ports], sounding.noise, -self.training.samples / 2
        )
        burst = samples[:, sounding.start : sounding.start + self.samples]
        if burst.shape[1] < self.samples:
            burst = np.pad(burst, ((0, 0), (0, self.samples - burst.shape[1])))
        data = self._pilots.data_rows
        return Reception(sounding, burst, grid, body[:, data], gains[..., data], offset)

    def detect(
        self, reception: Reception, method: Method = "mmse"
    ) -> tuple[Values, NDArray[np.float32]]:
        """Return each port's symbols and SINRs, both ``[K, n_symbols]``, as a codec takes them."""
        covariance = reception.sounding.covariance[..., None]
        found = detect(reception.values, reception.channel, method=method, covariance=covariance)
        return self.symbols(found.values), self.weights(found.weights)

    def _demodulate(self, samples: Values, sounding: Sounding) -> Values:
        start, rows = sounding.start + self.training.samples, self._pilots.rows
        if isinstance(self.waveform, Fbmc):
            return self.waveform.analyze(samples, half_symbols=rows, start=start)
        # The prefix is shared out: a quarter of what the arrivals leave goes before the first.
        delays = sounding.arrival - sounding.start
        spare = max(0.0, self.waveform.cyclic_prefix - np.ptp(delays))
        early = round(spare / 4 - delays.min())
        undo = self.training.delay(-early)
        return self.waveform.demodulate(samples, undo, symbols=rows, start=start - early)

    def _flat(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows.reshape(*rows.shape[:-2], -1)[..., : self.n_symbols]
