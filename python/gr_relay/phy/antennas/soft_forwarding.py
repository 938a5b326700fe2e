"""Forwarding estimates of symbols, noise and all, in an orthogonal space-time code.

An estimate has unit signal energy and the noise variance v. The relay multiplies it by a gain g,
which keeps the relay at unit power if g^2 = 1 / (1 + v).
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import space_time as kernels
from gr_relay.phy.antennas.space_time import Estimates, Heard, QuasiOrthogonalModem, check_antennas
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.support.errors import InputError, as_input_error

Reals = NDArray[np.float32]


def variance_of(estimates: Estimates) -> Reals:
    """Return 1 / SNR, which is large but finite where nothing was heard."""
    return kernels.noise_variances(estimates.weights)


def unit_power_gain(variance: ArrayLike) -> Reals:
    return kernels.unit_power_gains(variance)


def end_to_end(second_hop: Estimates, gain: Reals, variance: Reals) -> Estimates:
    r"""Undo the relay's gain g, and count the noise v that it forwarded.

    .. math:: \mathrm{SNR} = 1 / (v + 1 / (g^2 \mathrm{SNR}_2))
    """
    return Estimates(*kernels.refer_to_source(*np.broadcast_arrays(*second_hop, gain, variance)))


class SoftForwarding:
    """Both ends of a relay's burst: a header of noise variances, then the scaled estimates.

    The header has one byte for each Alamouti system and each four subcarriers, in coded BPSK. It
    tells the destination the relay's gains and how far to trust each estimate.
    """

    def __init__(self, modem: QuasiOrthogonalModem, relay_antennas: int, subcarriers: int) -> None:
        if subcarriers < 1:
            raise InputError(f"a burst has 1 subcarrier or more, not {subcarriers}")
        with as_input_error():
            antennas = check_antennas(relay_antennas)
            self._kernel = kernels.SoftForwarding(modem.systems, antennas, subcarriers)

    def rows(self, source_rows: int) -> int:
        """Return the rows that each antenna sends for a source's ``source_rows``."""
        return self._kernel.rows(source_rows)

    def encode(self, estimates: Estimates) -> Values:
        """Turn one source's estimates ``[n, U]`` into ``[antennas, rows(n), U]``."""
        with as_input_error():
            return self._kernel.encode(*estimates)

    def decode(self, heard: Heard, noise: float = 1.0) -> tuple[Estimates, bool]:
        """Return estimates of the source's symbols, and whether the header's CRC holds.

        Without it the relay is taken to have heard no noise. Rows of padding may follow.
        """
        with as_input_error():
            values, snrs, header_ok = self._kernel.decode(*heard, noise)
        return Estimates(values, snrs), header_ok
