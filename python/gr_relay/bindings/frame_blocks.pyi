from gnuradio import gr

from gr_relay.phy.format import FrameFormat

class frame_encoder(gr.block):
    def __init__(
        self, format: FrameFormat, modulation: str = "qpsk", code: str = "conv"
    ) -> None: ...
    def set_modulation(self, modulation: str) -> None: ...
    def set_code(self, code: str) -> None: ...

class frame_detector(gr.block):
    def __init__(
        self, format: FrameFormat, sample_rate: float, kind: int = -1, threshold_db: float = -6.0
    ) -> None: ...
    def set_threshold_db(self, threshold_db: float) -> None: ...
    def run_inline(self, decoder: gr.block) -> None: ...
    def counters(self) -> dict[str, int]: ...

class frame_decoder(gr.block):
    def __init__(
        self,
        format: FrameFormat,
        sample_rate: float,
        stages: int = 2,
        equalizer: str = "mmse",
        soft: bool = False,
    ) -> None: ...
    def counters(self) -> dict[str, int]: ...

class soft_combiner(gr.block):
    def __init__(self, format: FrameFormat) -> None: ...

class af_relay(gr.block):
    def __init__(
        self,
        format: FrameFormat,
        gain_mode: str = "variable",
        forward_failed: bool = False,
        gain: float = 0.0,
    ) -> None: ...
    def set_gain(self, gain: float) -> None: ...
    def counters(self) -> dict[str, int]: ...

class df_relay(gr.block):
    def __init__(
        self,
        format: FrameFormat,
        sample_rate: float,
        stages: int = 2,
        forward_failed: bool = False,
        equalizer: str = "mmse",
    ) -> None: ...
    def counters(self) -> dict[str, int]: ...
