from typing import Any

from numpy.typing import ArrayLike

from gr_relay.bindings.processors import ChannelReader, Processor

class compute_forward(ChannelReader):
    def __init__(
        self,
        modulation: Any = "qpsk",
        variant: str = "nearest-sum",
        subcarriers: int = 72,
        channel: ArrayLike | None = None,
        noise: float = 0.0,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_variant(self, variant: str) -> None: ...

class cut_and_accumulate(Processor):
    def __init__(
        self,
        fft_size: int = 64,
        start: int = 0,
        length: int = 124,
        period: int = 248,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
    def set_start(self, start: int) -> None: ...
    def set_length(self, length: int) -> None: ...

class subcarrier_viterbi(ChannelReader):
    def __init__(
        self,
        modulation: Any = "qpsk",
        subcarriers: int = 64,
        block_delay: int = 1,
        shift: int = 0,
        ring: str = "tail-biting",
        soft: bool = False,
        blocks: int = 10,
        channel: ArrayLike | None = None,
        ports: str = "pdu",
        length_tag: str = "",
    ) -> None: ...
