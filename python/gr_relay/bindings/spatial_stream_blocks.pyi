from gr_relay.bindings.processors import Processor
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.slots.shared_slot import SharedSlot

class beamforming_precoder(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        antennas: int,
        variant: str = "cbf",
        iterations: int = 2,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class stream_separator(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        modulation: str,
        variant: str = "cbf",
        decoder: str = "paper",
        data_gain: float = 1.0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_decoder(self, decoder: str) -> None: ...

class stream_relay(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        codec: PacketCodec,
        method: str = "af",
        gain: str = "common",
        forward_failed: bool = False,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_method(self, method: str) -> None: ...
