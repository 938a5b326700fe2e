from collections.abc import Sequence

from gnuradio import gr

from gr_relay.phy.waveforms.subcarriers import Used

class air_source(gr.sync_block):
    def __init__(
        self,
        address: str,
        node: str,
        antennas: int = 1,
        sample_rate: float = 0.0,
        listen_only: bool = False,
        key_file: str = "",
        timeout: float = 30.0,
    ) -> None: ...
    def counters(self) -> dict[str, int]: ...
    def error(self) -> str: ...

class air_sink(gr.sync_block):
    def __init__(
        self,
        address: str,
        node: str,
        antennas: int = 1,
        sample_rate: float = 0.0,
        length_tag: str = "packet_len",
        key_file: str = "",
        timeout: float = 30.0,
    ) -> None: ...
    def counters(self) -> dict[str, int]: ...
    def error(self) -> str: ...

class fading_channel(gr.sync_block):
    def __init__(
        self,
        delays: Sequence[float],
        powers: Sequence[float],
        doppler: float = 0.0,
        seed: int = 0,
        fading: bool = True,
        senders: int = 1,
        antennas: int = 1,
        sender_delays: Sequence[int] = (),
        in_phase: bool = False,
        length_tag: str = "",
        fft_size: int = 0,
        used: Used = None,
        half_shift: bool = False,
        period: int = 1024,
    ) -> None: ...
    def set_doppler(self, doppler: float) -> None: ...
    def latency(self) -> int: ...
