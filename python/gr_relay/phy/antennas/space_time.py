"""Space-time block codes, and the linear canceller that parts sources which send them at once.

A code runs down the N rows (symbol periods) of each of U subcarriers. With R receive antennas
and A transmit antennas, values are ``[..., R, N, U]``, and a channel that changes in S equal steps
is ``[..., R, A, S, U]``. Symbols have unit energy, and a code has unit power over all antennas.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import space_time as kernels
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose

Modulation = Literal["bpsk", "qpsk", "8psk", "16psk", "16qam"]
MODULATIONS: tuple[str, ...] = get_args(Modulation)
MOST_ANTENNAS = 4

Labels = NDArray[np.uint8]


class Estimates(NamedTuple):
    values: Values
    """``[..., N, U]``: unbiased estimates of symbols."""
    weights: NDArray[np.float32]
    """``[..., N, U]``: their linear SNRs."""


class Heard(NamedTuple):
    values: Values
    """``[..., R, N, U]``."""
    channel: Values
    """``[..., R, A, S, U]``."""


def check_antennas(count: int) -> int:
    if not 1 <= count <= MOST_ANTENNAS:
        raise InputError(f"a space-time code has 1 to {MOST_ANTENNAS} antennas, not {count}")
    return count


class OrthogonalCode:
    """No code for one antenna, Alamouti's for two, and the design of rate 3/4 for three or four.

    A block carries ``symbols`` symbols in ``slots`` rows.
    """

    def __init__(self, antennas: int) -> None:
        self._code = kernels.SpaceTimeCode.orthogonal(check_antennas(antennas))
        self.antennas, self.symbols, self.slots = antennas, self._code.symbols, self._code.slots

    def encode(self, symbols: ArrayLike) -> Values:
        """Turn whole blocks of symbols ``[..., n, U]`` into ``[..., A, N, U]``."""
        with as_input_error():
            return self._code.encode(symbols)

    def combine(self, heard: Heard, noise: float = 1.0) -> Estimates:
        r"""Combine by maximum ratio, in white noise of the linear power ``noise``.

        .. math:: \mathrm{SNR} = \frac{\mathrm{slots}}{A \cdot \mathrm{symbols}} \|H\|^2 / N_0
        """
        with as_input_error():
            values, gains = self._code.combine(*heard)
        return Estimates(values, gains / np.float32(noise))


class QuasiOrthogonalModem:
    """Labels to a code of rate 1, and estimates back to labels or LLRs.

    One or two antennas send Alamouti's code. Three or four send [A B; B A], which is two Alamouti
    ``systems``; s3 and s4 are turned by pi/m (m-PSK) or pi/4 (16-QAM) for full diversity. The
    estimates are those that :class:`InterferenceCanceller` and the combiner leave.
    """

    def __init__(self, antennas: int, modulation: str) -> None:
        with as_input_error():
            modulation = choose(modulation, MODULATIONS, "modulation")
        self._kernel = kernels.QuasiOrthogonalModem(check_antennas(antennas), modulation)
        self.systems = self._kernel.systems()
        self.slots = 2 * self.systems
        self.points = np.array(self._kernel.points(), np.complex64)
        self.bits_per_symbol = len(self.points).bit_length() - 1

    def rows(self, bits: int, subcarriers: int) -> int:
        """Return the rows, in whole blocks, that hold so many bits."""
        with as_input_error():
            return self._kernel.rows(bits, subcarriers)

    def encode(self, labels: Labels) -> Values:
        """Turn whole blocks of labels ``[..., N, U]`` into ``[..., A, N, U]``."""
        with as_input_error():
            return self._kernel.encode(labels)

    def decide(self, estimates: Estimates) -> Labels:
        """Return the most likely labels ``[..., N, U]``."""
        with as_input_error():
            return self._kernel.decide(*estimates)

    def llrs(self, estimates: Estimates) -> NDArray[np.float32]:
        """Return max-log ln P(0)/P(1), ``[..., N, U, bits]``, with a label's highest bit first."""
        with as_input_error():
            return self._kernel.llrs(*estimates)

    def decide_jointly(self, received: Values, channels: Values) -> Labels:
        """Return the most likely labels ``[2, N, U]`` of two sources that were not parted.

        ``channels`` is ``[2, R, 2, S, U]``, of the two-antenna Alamouti code in white noise.
        """
        with as_input_error():
            return self._kernel.decide_jointly(received, channels)


class InterferenceCanceller:
    """Parts J sources that send :class:`QuasiOrthogonalModem`'s code at once, deciding nothing.

    After Li, Jing and Jafarkhani, "Interference Cancellation at the Relay for Multi-User Wireless
    Cooperative Networks". Each iteration removes one source and costs one of the R antennas. The
    steps are unitary, so white noise stays white and keeps its power.
    """

    def __init__(self, sources: int, source_antennas: int, antennas: int) -> None:
        if sources < 1:
            raise InputError(f"the canceller needs 1 source or more, not {sources}")
        sizes = check_antennas(source_antennas), check_antennas(antennas)
        with as_input_error():
            self._kernel = kernels.InterferenceCanceller(sources, *sizes)

    def cancel(self, received: ArrayLike, channels: ArrayLike) -> Heard:
        """Turn ``[R, N, U]`` and its channels ``[J, R, A, S, U]`` into one reception per source.

        They are ``[J, R - J + 1, N, U]``, ready for ``OrthogonalCode(2).combine``. With two
        systems, every four rows carry s1 + s3, s2 + s4, s1 - s3 and s2 - s4, over sqrt(2).
        """
        with as_input_error():
            return Heard(*self._kernel.cancel(received, channels))
