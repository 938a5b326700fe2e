from gr_relay.bindings.processors import Processor
from gr_relay.phy.slots.shared_slot import SharedSlot

class inter_block_precoder(Processor):
    def __init__(
        self,
        group_size: int = 2,
        precoding: str = "inter-block",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_precoding(self, precoding: str) -> None: ...

class subcarrier_grouper(Processor):
    def __init__(
        self, subcarriers: int = 16, group_size: int = 2, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...

class group_decoder(Processor):
    def __init__(
        self,
        subcarriers: int = 16,
        group_size: int = 2,
        precoding: str = "inter-block",
        modulation: str = "qpsk",
        limit: float = 12.0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_precoding(self, precoding: str) -> None: ...
    def set_modulation(self, modulation: str) -> None: ...
    def set_limit(self, limit: float) -> None: ...

class user_separator(Processor):
    def __init__(self, ports: str = "pdu", length_tag: str = "") -> None: ...

class partner_amplifier(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        variant: str = "full",
        exchange: bool = True,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class cooperative_modulator(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        variant: str = "full",
        exchange: bool = True,
        cooperate: bool = True,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_cooperate(self, cooperate: bool) -> None: ...

class weight_allocator(Processor):
    def __init__(
        self,
        exchange: bool = True,
        rule: str = "search",
        group_size: int = 2,
        eta: float = -1.0,
        alpha: float = 0.6,
        beta: float = 0.3,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class cycle_whitener(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        variant: str = "full",
        exchange: bool = True,
        show: int = -1,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
