from gr_relay.bindings.processors import Processor
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.slots.shared_slot import SharedSlot

class packet_encoder(Processor):
    def __init__(
        self,
        codec: PacketCodec,
        sender: int = 0,
        output: str = "symbols",
        length: int = 0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class packet_decoder(Processor):
    def __init__(
        self,
        codec: PacketCodec,
        sender: int = 0,
        senders: int = 1,
        input: str = "symbols",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class slot_modulator(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        port: int = 0,
        streams: int = 1,
        antennas: int = 1,
        sounded: int = -1,
        data_gain: float = 1.0,
        training_gain: float = 1.0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class slot_demodulator(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        keeps: str = "nothing",
        nominal: bool = False,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class slot_detector(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        method: str = "mmse",
        last_slot: str = "",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_method(self, method: str) -> None: ...

class channel_report(Processor):
    def __init__(
        self, link: FeedbackLink, relative: bool = False, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...

class channel_predictor(Processor):
    def __init__(
        self,
        link: FeedbackLink,
        sender: int = 0,
        prediction: str = "phase",
        ahead: float = 0.0,
        partner: int = -1,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class report_modulator(Processor):
    def __init__(self, link: FeedbackLink, ports: str = "pdu", length_tag: str = "") -> None: ...

class report_demodulator(Processor):
    def __init__(self, link: FeedbackLink, ports: str = "pdu", length_tag: str = "") -> None: ...
