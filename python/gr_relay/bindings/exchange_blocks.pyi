from gr_relay.bindings.processors import Processor
from gr_relay.phy.estimation.pilot_layout import PilotLayout

class xor_encoder(Processor):
    def __init__(
        self, max_wait: float = 0.05, backlog: int = 16, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...
    def set_max_wait(self, max_wait: float) -> None: ...
    def set_backlog(self, backlog: int) -> None: ...
    def stop(self) -> bool: ...

class xor_decoder(Processor):
    def __init__(
        self, side: int = 0, memory: int = 256, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...
    def set_memory(self, memory: int) -> None: ...

class subframe_demodulator(Processor):
    def __init__(
        self,
        layout: PilotLayout,
        cyclic_prefix: int = 32,
        subframes: int = 1,
        burst: int = 0,
        early: int = 0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class subframe_detector(Processor):
    def __init__(
        self,
        layout: PilotLayout,
        antennas: int = 1,
        method: str = "mmse",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_method(self, method: str) -> None: ...
