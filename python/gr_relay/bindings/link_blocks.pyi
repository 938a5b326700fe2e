from collections.abc import Sequence
from typing import Any

from gnuradio import gr
from numpy.typing import ArrayLike

from gr_relay.bindings.cazac import Config
from gr_relay.bindings.processors import ChannelReader, ChannelWriter, Processor
from gr_relay.phy.estimation.pilot_layout import PilotLayout
from gr_relay.phy.waveforms.subcarriers import Used

class symbol_mapper(Processor):
    def __init__(
        self,
        constellation: Any = "qpsk",
        vlen: int = 1,
        ports: str = "stream",
        length_tag: str = "",
    ) -> None: ...

class symbol_demapper(ChannelReader):
    def __init__(
        self,
        constellation: Any = "qpsk",
        vlen: int = 1,
        soft: bool = True,
        channel: ArrayLike | None = None,
        noise: float = 0.0,
        ports: str = "stream",
        length_tag: str = "",
    ) -> None: ...

class pilot_inserter(Processor):
    def __init__(
        self, layout: PilotLayout, sender: int = 0, ports: str = "stream", length_tag: str = ""
    ) -> None: ...

class pilot_remover(Processor):
    def __init__(
        self, layout: PilotLayout, ports: str = "stream", length_tag: str = ""
    ) -> None: ...

class pilot_estimator(ChannelWriter):
    def __init__(
        self,
        layout: PilotLayout,
        method: str = "mmse",
        taps: int = 16,
        first_delay: int = 0,
        stages: int = 2,
        csi: str = "estimated",
        ports: str = "stream",
        length_tag: str = "",
    ) -> None: ...
    def set_method(self, method: str) -> None: ...

class cazac_estimator(ChannelWriter):
    def __init__(
        self,
        config: Config,
        subframe_symbols: int,
        pilot_symbols: Sequence[int],
        average: bool,
        remove_turn: bool,
        follow_turn: bool,
        antennas: int,
        bases: Sequence[complex],
        ports: str,
        length_tag: str,
        /,
    ) -> None: ...

class equalizer(ChannelReader):
    def __init__(
        self,
        waveform: str = "ofdm",
        fft_size: int = 128,
        used: Used = None,
        method: str = "zf",
        stages: int = 2,
        channel: ArrayLike | None = None,
        noise: float = 0.0,
        ports: str = "stream",
        length_tag: str = "",
    ) -> None: ...
    def set_method(self, method: str) -> None: ...

class linear_detector(ChannelReader):
    def __init__(
        self,
        antennas: int = 2,
        senders: int = 2,
        subcarriers: int = 72,
        method: str = "mmse",
        channel: ArrayLike | None = None,
        noise: float = 0.0,
        ports: str = "stream",
        length_tag: str = "",
    ) -> None: ...
    def set_method(self, method: str) -> None: ...

class error_meter(gr.block):
    def __init__(
        self,
        input: str = "bits",
        constellation: Any = "qpsk",
        vlen: int = 1,
        bits: int = 0,
        window: int = 200000,
        max_delay: int = 16384,
    ) -> None: ...
    def bits(self) -> int: ...
    def errors(self) -> int: ...
    def ber(self) -> float: ...
    def evm_db(self) -> float: ...
    def delay(self) -> int | None: ...
    def is_done(self) -> bool: ...
    def set_window(self, window: int) -> None: ...

class channel_response(Processor):
    def __init__(self, subcarriers: int, senders: int, vlen: int) -> None: ...
