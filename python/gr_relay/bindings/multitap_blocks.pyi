from gr_relay.bindings.processors import Processor
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.slots.shared_slot import SharedSlot

class pre_equalizer_design(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        link: FeedbackLink,
        sender: int = 0,
        taps: int = 5,
        power: str = "sic",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class multitap_modulator(Processor):
    def __init__(
        self, slot: SharedSlot, port: int = 0, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...

class sounding_predictor(Processor):
    def __init__(
        self, link: FeedbackLink, ahead: float = 0.05, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...

class pre_equalizer_lookup(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        link: FeedbackLink,
        taps: int = 5,
        power: str = "sic",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class successive_decoder(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        codec: PacketCodec,
        taps: int = 3,
        cancels: bool = True,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_cancels(self, cancels: bool) -> None: ...

class multitap_equalizer(Processor):
    def __init__(
        self, slot: SharedSlot, taps: int = 5, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...
