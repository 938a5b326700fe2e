"""The CAZAC channel estimator as a PDU block."""

from collections.abc import Sequence

import numpy as np
import pmt

from gr_relay.errors import InputError, as_input_error
from gr_relay.phy.cazac import CazacEstimator, lte_base_sequence, lte_shifts, zadoff_chu
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.pdu_function import pdu_function
from gr_relay.phy.waveform import Values
from gr_relay.spelling import choose

_CHANNEL = pmt.intern("channel")


class cazac_estimator(pdu_function):
    """Estimates the channels of K users from the pilots in a grid of subcarrier values.

    A PDU holds ``[A, F, subframe_symbols, M]``: A antennas (metadata ``antennas``, or 1), F
    subframes and M ``subcarriers``. It leaves ``out`` unchanged, with the metadata

    - ``estimated``: false if it is no such grid of finite values, and then nothing more;
    - ``channel`` ``[F, E, A, K, M]``, where E is 1 with ``average``, else the pilots per subframe;
    - ``noise``: the power per subcarrier;
    - ``user_snr`` ``[K]``: linear, per antenna, and near 0 for a silent user;
    - ``turn`` ``[K]``: with ``remove_turn``, each user's carrier offset in radians per symbol.
      The channel then holds for the pilots' mean time.

    The port ``channel`` gives the estimates as a PDU's data. ``sequence`` is zadoff-chu (with
    ``root``) or lte (with ``group`` and ``number``). ``cyclic_shifts`` are LTE's n_cs, one per
    user, in place of ``users`` even shifts. The rest is as in :class:`CazacEstimator`.
    """

    def __init__(
        self,
        subcarriers: int = 72,
        users: int = 2,
        method: str = "ml",
        *,
        sequence: str = "zadoff-chu",
        root: int = -1,
        group: int = 0,
        number: int = 0,
        cyclic_shifts: Sequence[int] = (),
        subframe_symbols: int = 12,
        pilot_symbols: Sequence[int] = (2, 8),
        average: bool = True,
        remove_turn: bool = True,
        fft_size: int = 128,
        taps: int = 32,
        noise_taps: int = 5,
        regularisation: float = 1.0,
        window_lead: int = 3,
    ) -> None:
        rows = list(pilot_symbols)
        if not rows or rows != sorted(set(rows)) or rows[0] < 0 or rows[-1] >= subframe_symbols:
            raise InputError(f"pilot_symbols must rise from 0 to {subframe_symbols - 1}: {rows}")
        if len(cyclic_shifts) not in (0, users):
            raise InputError(f"cyclic_shifts must be empty, or one for each of {users} users")
        with as_input_error():
            lte = choose(sequence, ("zadoff-chu", "lte"), "sequence") == "lte"
        self.estimator = CazacEstimator(
            lte_base_sequence(subcarriers, group, number) if lte else zadoff_chu(subcarriers, root),
            lte_shifts(cyclic_shifts) or users,
            method,
            fft_size=fft_size,
            taps=taps,
            noise_taps=noise_taps,
            regularisation=regularisation,
            window_lead=window_lead,
        )
        self._subframe, self._rows = (subframe_symbols, subcarriers), rows
        self._average, self._remove_turn = average, remove_turn and len(rows) > 1
        super().__init__(self._estimate, "cazac_estimator")
        self.message_port_register_out(_CHANNEL)

    def _estimate(self, pdu: Pdu) -> Pdu:
        received = self._pilots_in(pdu)
        if received is None:
            return pdu.replace(pdu.data, estimated=False)
        turn = np.zeros(len(self.estimator.pilots), np.float32)
        if self._remove_turn:
            times = np.subtract(self._rows, np.mean(self._rows))
            received, turn = self.estimator.remove_turn(received, times)
        channel, noises = self.estimator.estimate(received, self._average)
        noise = float(noises.mean())
        power = np.mean(abs(channel) ** 2, axis=(0, 1, 2, 4), dtype=np.float64)
        noise_share = self.estimator.noise_gain * channel.shape[1] / len(self._rows)
        snr = np.maximum(power / max(noise, 1e-30) - noise_share, 0)
        found = {"estimated": True, "noise": noise, "user_snr": snr, "turn": turn}
        if not pmt.is_null(self.message_subscribers(_CHANNEL)):
            self.message_port_pub(_CHANNEL, pdu.replace(channel, **found).to_pmt())
        return pdu.replace(pdu.data, channel=channel, **found)

    def _pilots_in(self, pdu: Pdu) -> Values | None:
        """Return the pilot symbols ``[F, A, P, M]``, or None if there is no such grid."""
        try:
            grid = pdu.data.reshape(pdu.meta.get("antennas", 1), -1, *self._subframe)
        except (ValueError, TypeError):
            return None
        received = grid.swapaxes(0, 1)[:, :, self._rows]
        usable = received.size and np.iscomplexobj(received) and np.isfinite(received).all()
        return received if usable else None
