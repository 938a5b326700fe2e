"""The CAZAC channel estimator as a block: its sequences, by the names that the field uses."""

from collections.abc import Sequence

import numpy as np

from gr_relay.bindings import link_blocks
from gr_relay.phy.estimation.cazac import CazacEstimator, lte_base_sequence, lte_shifts, zadoff_chu
from gr_relay.support.errors import InputError, as_input_error
from gr_relay.support.spelling import choose


class cazac_estimator(link_blocks.cazac_estimator):
    """Estimates the channels of K users from the pilots in a grid of subcarrier values.

    A burst holds ``[A, F, subframe_symbols, M]``: A ``antennas`` (or so many streams), F subframes
    and M ``subcarriers``. It leaves unchanged, with the metadata

    - ``estimated``: false, with an ``error``, if it is no such grid of finite values;
    - ``channel`` ``[F, E, A, K, M]``, where E is 1 with ``average``, else the pilots per subframe.
      On streams each ``[K, M]`` is a tag on the first symbol that it holds for;
    - ``noise``: the power per subcarrier;
    - ``user_snr`` ``[K]``: linear, per antenna, and near 0 for a silent user;
    - ``turn`` ``[K]``: with ``remove_turn``, each user's carrier offset in radians per symbol.
      The channel then holds for the pilots' mean time. With ``follow_turn`` it is turned on to
      each symbol's own, and E counts the symbols.

    The port ``channel`` gives the estimates as a PDU's data. ``sequence`` is zadoff-chu (with
    ``root``) or lte (with ``number``, and one ``group`` or one for each pilot). ``cover`` is a
    factor on each pilot. ``cyclic_shifts`` are LTE's n_cs, one per user, in place of ``users``
    even shifts. The rest is as in :class:`CazacEstimator`.
    """

    def __init__(
        self,
        subcarriers: int = 72,
        users: int = 2,
        method: str = "ml",
        *,
        sequence: str = "zadoff-chu",
        root: int = -1,
        group: int | Sequence[int] = 0,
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
        follow_turn: bool = False,
        cover: Sequence[complex] = (),
        antennas: int = 1,
        csi: str = "estimated",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None:
        rows, groups = list(pilot_symbols), np.ravel(group).tolist()
        if len(cyclic_shifts) not in (0, users):
            raise InputError(f"cyclic_shifts must be empty, or one for each of {users} users")
        if len(groups) not in (1, len(rows)):
            raise InputError("group must be one number, or one for each of the pilot_symbols")
        if len(cover) not in (0, len(rows)) or not np.allclose(np.abs(cover), 1):
            raise InputError("cover must be empty, or a factor of size 1 for each of pilot_symbols")
        with as_input_error():
            lte = choose(sequence, ("zadoff-chu", "lte"), "sequence") == "lte"
        bases = [
            lte_base_sequence(subcarriers, each, number) if lte else zadoff_chu(subcarriers, root)
            for each in groups
        ]
        self.estimator = CazacEstimator(
            bases[0],
            lte_shifts(cyclic_shifts) or users,
            method,
            fft_size=fft_size,
            taps=taps,
            noise_taps=noise_taps,
            regularisation=regularisation,
            window_lead=window_lead,
        )
        factors = np.reshape(cover if len(cover) else np.ones(len(rows)), (-1, 1))
        hopping = (factors * bases).ravel().tolist() if len(cover) or len(groups) > 1 else []
        super().__init__(
            self.estimator.config,
            subframe_symbols,
            rows,
            average,
            remove_turn,
            follow_turn,
            antennas,
            hopping,
            ports,
            length_tag,
        )
        self.set_csi(csi)
