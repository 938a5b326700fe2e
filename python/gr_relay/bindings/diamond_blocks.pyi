from gr_relay.bindings.delay_diversity import DiamondSlot
from gr_relay.bindings.processors import Processor
from gr_relay.phy.coding.packet import PacketCodec

class diamond_modulator(Processor):
    def __init__(
        self,
        slot: DiamondSlot,
        terminal: int = 0,
        hold: int = 0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class diamond_sounder(Processor):
    def __init__(
        self, slot: DiamondSlot, relay: int = -1, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...

class diamond_amplifier(Processor):
    def __init__(
        self,
        slot: DiamondSlot,
        relay: int = 0,
        hold: int = 0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class diamond_survey(Processor):
    def __init__(
        self, slot: DiamondSlot, terminal: int = 0, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...

class diamond_echo_remover(Processor):
    def __init__(
        self,
        slot: DiamondSlot,
        codec: PacketCodec,
        terminal: int = 0,
        enabled: bool = True,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_enabled(self, enabled: bool) -> None: ...

class diamond_deframer(Processor):
    def __init__(self, slot: DiamondSlot, ports: str = "pdu", length_tag: str = "") -> None: ...
