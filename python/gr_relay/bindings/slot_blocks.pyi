from gnuradio import gr

class slot_gate(gr.sync_block):
    def __init__(self, sample_rate: float, antennas: int = 1) -> None: ...

class burst_streamer(gr.sync_block):
    def __init__(
        self,
        sample_rate: float,
        antennas: int = 1,
        amplitude: float = 0.2,
        peak: float = 0.7,
        pad_front: int = 0,
        pad_back: int = 0,
        hold: float = 0.0,
    ) -> None: ...
    def set_amplitude(self, amplitude: float) -> None: ...
    def limited(self) -> int: ...
