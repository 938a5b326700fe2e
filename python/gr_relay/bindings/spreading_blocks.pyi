from gr_relay.bindings.processors import Processor
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.relaying.spreading import SpreadingCodes

class mccdma_precoder(Processor):
    def __init__(
        self,
        codes: SpreadingCodes,
        pair: int = 0,
        method: str = "esa",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_pair(self, pair: int) -> None: ...
    def set_method(self, method: str) -> None: ...

class mccdma_spreader(Processor):
    def __init__(
        self, codes: SpreadingCodes, pair: int = 0, ports: str = "pdu", length_tag: str = ""
    ) -> None: ...
    def set_pair(self, pair: int) -> None: ...

class mccdma_combiner(Processor):
    def __init__(
        self,
        codes: SpreadingCodes,
        pair: int = 0,
        method: str = "esa",
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_pair(self, pair: int) -> None: ...
    def set_method(self, method: str) -> None: ...

class mccdma_echo_canceller(Processor):
    def __init__(
        self,
        codes: SpreadingCodes,
        codec: PacketCodec,
        sender: int = 0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class mccdma_despreader(Processor):
    def __init__(self, codes: SpreadingCodes, ports: str = "pdu", length_tag: str = "") -> None: ...

class mccdma_alignment_meter(Processor):
    def __init__(self, codes: SpreadingCodes, ports: str = "pdu", length_tag: str = "") -> None: ...

class mccdma_amplifier(Processor):
    def __init__(self, codes: SpreadingCodes, ports: str = "pdu", length_tag: str = "") -> None: ...

class mccdma_broadcast_precoder(Processor):
    def __init__(self, codes: SpreadingCodes, ports: str = "pdu", length_tag: str = "") -> None: ...

class pnc_demapper(Processor):
    def __init__(
        self, modulation: str = "qpsk", ports: str = "pdu", length_tag: str = ""
    ) -> None: ...
    def set_modulation(self, modulation: str) -> None: ...

class pnc_decoder(Processor):
    def __init__(
        self,
        codec: PacketCodec,
        pairs: int = 1,
        keep_damaged: bool = False,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
