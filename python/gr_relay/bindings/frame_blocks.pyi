from typing import Any

from gnuradio import gr

from gr_relay.bindings.processors import Processor
from gr_relay.phy.framing.format import FrameFormat

class frame_encoder(Processor):
    def __init__(
        self,
        format: FrameFormat,
        modulation: str = "qpsk",
        code: str = "conv",
        ports: str = "pdu",
        length_tag: str = "packet_len",
    ) -> None: ...
    def set_modulation(self, modulation: str) -> None: ...
    def set_code(self, code: str) -> None: ...

class frame_detector(gr.block):
    def __init__(
        self, format: FrameFormat, sample_rate: float, kind: int = -1, threshold_db: float = -6.0
    ) -> None: ...
    def set_threshold_db(self, threshold_db: float) -> None: ...
    def run_inline(self, decoder: gr.block) -> None: ...
    def counters(self) -> dict[str, int]: ...

class frame_decoder(Processor):
    def __init__(
        self,
        format: FrameFormat,
        sample_rate: float,
        stages: int = 2,
        equalizer: str = "mmse",
        soft: bool = False,
        ports: str = "pdu",
        length_tag: str = "packet_len",
    ) -> None: ...
    def counters(self) -> dict[str, int]: ...

class soft_combiner(Processor):
    def __init__(
        self, format: FrameFormat, ports: str = "pdu", length_tag: str = "packet_len"
    ) -> None: ...

class af_relay(Processor):
    def __init__(
        self,
        format: FrameFormat | None,
        gain_mode: str = "variable",
        forward_failed: bool = False,
        gain: float = 0.0,
        ports: str = "pdu",
        length_tag: str = "packet_len",
        vlen: int = 1,
        frame_items: int = 1024,
    ) -> None: ...
    def set_gain(self, gain: float) -> None: ...
    def counters(self) -> dict[str, int]: ...

class df_relay(Processor):
    def __init__(
        self,
        format: FrameFormat | None,
        sample_rate: float = 1.92e6,
        stages: int = 2,
        forward_failed: bool = False,
        equalizer: str = "mmse",
        ports: str = "pdu",
        length_tag: str = "packet_len",
        constellation: Any = "qpsk",
        vlen: int = 1,
    ) -> None: ...
    def counters(self) -> dict[str, int]: ...

class stream_transmitter(Processor):
    def __init__(
        self,
        format: FrameFormat,
        packet_bytes: int,
        modulation: str,
        code: str,
        gain: float,
        gap: int,
    ) -> None: ...
    def set_gain(self, gain: float) -> None: ...
    def set_modulation(self, modulation: str) -> None: ...
    def set_code(self, code: str) -> None: ...

class burst_relay(Processor):
    def __init__(
        self,
        format: FrameFormat,
        sample_rate: float = 1.92e6,
        protocol: str = "df",
        gain: float = 0.2,
        hold: float = 0.04,
        ends: bool = False,
    ) -> None: ...
    def set_protocol(self, protocol: str) -> None: ...
    def set_gain(self, gain: float) -> None: ...
    def set_hold(self, hold: float) -> None: ...
    def counters(self) -> dict[str, int]: ...

class stream_receiver(Processor):
    def __init__(
        self, format: FrameFormat, sample_rate: float, stages: int, equalizer: str, ends: bool
    ) -> None: ...
    def set_threshold_db(self, threshold_db: float) -> None: ...
    def counters(self) -> dict[str, int]: ...
