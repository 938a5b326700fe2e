from gr_relay.bindings.processors import Processor
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.slots.shared_slot import SharedSlot

class slot_amplifier(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        gain_mode: str = "variable",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class own_burst(Processor):
    def __init__(
        self,
        codec: PacketCodec,
        slot: SharedSlot,
        port: int = 0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class echo_canceller(Processor):
    def __init__(
        self,
        sample_rate: float = 1.92e6,
        taps: int = 32,
        max_offset_hz: float = 500.0,
        enabled: bool = True,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_sample_rate(self, sample_rate: float) -> None: ...
    def set_taps(self, taps: int) -> None: ...
    def set_max_offset_hz(self, max_offset_hz: float) -> None: ...
    def set_enabled(self, enabled: bool) -> None: ...

class fbmc_one_tap_detector(Processor):
    def __init__(
        self, slot: SharedSlot, port: int = 0, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...

class fbmc_sic_decoder(Processor):
    def __init__(
        self,
        codec: PacketCodec,
        slot: SharedSlot,
        port: int = 0,
        iterations: int = 2,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_iterations(self, iterations: int) -> None: ...
