from gr_relay.bindings.processors import Processor
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.slots.shared_slot import SharedSlot

class phase_precoder(Processor):
    def __init__(self, enabled: bool = True, ports: str = "pdu", length_tag: str = "") -> None: ...
    def set_enabled(self, enabled: bool) -> None: ...

class multi_access_relay(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        codec: PacketCodec,
        protocol: str = "cof",
        variant: str = "nearest-sum",
        equalizer: str = "zf",
        tx_antennas: int = 1,
        destination_antennas: int = 1,
        forward_failed: bool = False,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_protocol(self, protocol: str) -> None: ...
