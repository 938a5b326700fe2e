"""A slot that several ports send in at once: training, then data with pilots, in any waveform.

A *grid* ``[rows, U]`` is a whole burst on the subcarriers: the training's rows, then OFDM symbols
or FBMC half symbols. Whatever is linear on each subcarrier (weights, precoders, sums of ports, a
relay's matrix) may be done to grids, and the receiver then measures it as part of the channel.
A is the number of receive antennas, K that of ports, N that of data rows.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import slots as kernels
from gr_relay.bindings.waveforms import Prototype
from gr_relay.phy.antennas.detectors import Method, detector_named
from gr_relay.phy.slots.training import Sounding, Training, clean
from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm, Scfdma, Values, despread, unstagger
from gr_relay.support.errors import InputError, as_input_error

SlotWaveform = Fbmc | Ofdm | Scfdma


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
        waveform: SlotWaveform,
        ports: int,
        n_symbols: int,
        *,
        sounded: int = 0,
        pilot_spacing: int = 24,
        guard: int | None = None,
        smooth: bool = True,
        pieces: int = 1,
    ) -> None:
        if not isinstance(waveform, SlotWaveform):
            raise InputError(f"waveform must be a gr_relay.Fbmc, Ofdm or Scfdma, not {waveform!r}")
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
        kind, pulse, prefix = "fbmc", None, 0
        if isinstance(waveform, Fbmc):
            pulse = Prototype(waveform.derivatives[:1].tolist(), waveform.centre)
        else:
            kind, prefix = (
                "ofdm" if isinstance(waveform, Ofdm) else "scfdma",
                waveform.cyclic_prefix,
            )
        with as_input_error():
            self.format = kernels.SlotFormat(
                kind, self.training.format, pulse, prefix, ports, n_symbols, pilot_spacing
            )
        self.rows, self.samples = self.format.rows(), self.format.samples()
        self.data_rows = np.array(self.format.data_rows())
        self.times = np.array([self.format.time_of(row) for row in self.format.data_rows()])
        """``[N]``: the middle of each data row, in samples after the burst's first."""
        self.ahead = float(self.times.mean() - self.training.samples / 2)
        """Samples from the training's middle, which a report is of, to the data's."""

    def __str__(self) -> str:
        return f"{self.ports} x {self.n_symbols} symbols"

    @cached_property
    def _modulator(self) -> kernels.SlotModulator:
        return kernels.SlotModulator(self.format)

    @cached_property
    def _demodulator(self) -> kernels.SlotDemodulator:
        return kernels.SlotDemodulator(self.format)

    @cached_property
    def signs(self) -> NDArray[np.float32]:
        """``[K, n_symbols]``: a pattern of +1 and -1 for each port, to multiply its symbols by.

        Where ports cannot be told apart, a weak one's estimate is a strong one's symbols. Without
        patterns of their own these would decode with a good CRC, as the wrong sender's packet.
        """
        bits = [kernels.scrambling_sequence(port, self.n_symbols) for port in range(self.ports)]
        return 1 - 2 * np.array(bits, np.float32)

    def arrange(self, symbols: ArrayLike) -> NDArray[Any]:
        """Return symbols ``[..., n]`` as data rows ``[..., N, U]``, which are real in FBMC.

        The last row is filled up by repeating the first symbols.
        """
        with as_input_error():
            rows = self._modulator.arrange(symbols)
        return rows.real if isinstance(self.waveform, Fbmc) else rows

    def symbols(self, values: ArrayLike) -> Values:
        """Undo :meth:`arrange` on equalised values, giving ``[..., n_symbols]``."""
        return self._flat(self.symbol_grid(values))

    def symbol_grid(self, values: ArrayLike) -> Values:
        """Return equalised data rows as QAM symbols ``[..., symbol_rows, U]``."""
        rows = unstagger(values) if isinstance(self.waveform, Fbmc) else values
        return (
            despread(rows) if isinstance(self.waveform, Scfdma) else np.asarray(rows, np.complex64)
        )

    def weights(self, weights: ArrayLike) -> NDArray[np.float32]:
        """Return the SINRs ``[..., S, U]`` of S stretches of time as ``[..., n_symbols]``."""
        each = np.asarray(weights, np.float32)
        stretches = np.arange(self.symbol_rows) * each.shape[-2] // self.symbol_rows
        return self._flat(each[..., stretches, :])

    def grid(self, port: int, symbols: ArrayLike | None = None) -> Values:
        """Return the grid ``[rows, U]`` of a port's symbols; without any, its training alone."""
        if symbols is None:
            return np.pad(self.training.grid(port), ((0, self.rows - self.training.rows), (0, 0)))
        if not 0 <= port < self.ports or np.ndim(symbols) != 1:
            raise InputError(f"ports 0 to {self.ports - 1} each send one vector of symbols")
        with as_input_error():
            return self._modulator.weighted_grid(port, np.ones(self.width), symbols)

    def weighted_grid(self, weights: NDArray[np.float32], symbols: ArrayLike) -> Values:
        """Return the grid of symbols that are a sum of the ports' with real weights ``[K, U]``.

        Every port's training and pilots go in with its weight, for a relay that knows only the sum.
        """
        with as_input_error():
            return self._modulator.weighted_grid(0, weights, symbols)

    def modulate(self, grid: ArrayLike) -> Values:
        """Turn grids ``[..., rows, U]`` into bursts ``[..., samples]``."""
        grid = np.asarray(grid)
        if grid.shape[-2:] != (self.rows, self.width):
            raise InputError(f"a grid is [..., {self.rows}, {self.width}], not {grid.shape}")
        return self._modulator.modulate(grid)

    def burst(self, port: int, symbols: ArrayLike) -> Values:
        """Return the burst ``[samples]`` of one port's symbols."""
        return self.modulate(self.grid(port, symbols))

    def receive(
        self, window: ArrayLike, lead: int, *, reach: int | None = None, orders: int = 1
    ) -> Reception:
        """Take a window ``[A, T]`` apart; the arguments are those of ``Training.estimate``."""
        samples = clean(window)
        with as_input_error():
            found, grid, gains, offset = self._demodulator.receive(
                samples, lead, lead if reach is None else reach
            )
        sounding = self.training.sounding(found, orders)
        burst = samples[:, sounding.start : sounding.start + self.samples] - sounding.dc[:, None]
        burst = np.pad(burst, ((0, 0), (0, self.samples - burst.shape[1])))
        return Reception(sounding, burst, grid, grid[:, self.data_rows], gains, offset)

    def detect(
        self, reception: Reception, method: Method = "mmse"
    ) -> tuple[Values, NDArray[np.float32]]:
        """Return each port's symbols and SINRs, both ``[K, n_symbols]``, as a codec takes them."""
        rows = reception.values, reception.response, reception.gains, reception.sounding.covariance
        with as_input_error():
            return kernels.detect(self.format, rows, detector_named(method))

    def _flat(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows.reshape(*rows.shape[:-2], -1)[..., : self.n_symbols]
