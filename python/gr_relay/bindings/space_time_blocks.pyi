from gr_relay.bindings.processors import Processor
from gr_relay.phy.slots.shared_slot import SharedSlot

class stbc_encoder(Processor):
    def __init__(
        self,
        antennas: int = 2,
        modulation: str = "bpsk",
        subcarriers: int = 72,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_modulation(self, modulation: str) -> None: ...

class code_block_channel(Processor):
    def __init__(
        self,
        slot: SharedSlot,
        senders: int = 1,
        block_rows: int = 1,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class interference_canceller(Processor):
    def __init__(
        self,
        sources: int = 2,
        source_antennas: int = 2,
        antennas: int = 2,
        subcarriers: int = 72,
        cancel: bool = True,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_cancel(self, cancel: bool) -> None: ...

class alamouti_combiner(Processor):
    def __init__(
        self,
        sources: int = 2,
        antennas: int = 1,
        subcarriers: int = 72,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class stbc_reencoder(Processor):
    def __init__(
        self,
        source_antennas: int = 2,
        antennas: int = 2,
        subcarriers: int = 72,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...

class stbc_decoder(Processor):
    def __init__(
        self,
        source_antennas: int = 2,
        relay_antennas: int = 2,
        antennas: int = 1,
        modulation: str = "bpsk",
        subcarriers: int = 72,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_modulation(self, modulation: str) -> None: ...
