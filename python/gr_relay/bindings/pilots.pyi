from collections.abc import Sequence

class PilotLayout:
    def __init__(
        self,
        waveform: str,
        fft_size: int,
        used: Sequence[int],
        symbols: int,
        pilot_symbols: Sequence[int],
        senders: int,
        tail: int,
        overlap: int,
        /,
    ) -> None: ...
    def data_symbols(self) -> list[int]: ...
