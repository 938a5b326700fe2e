from gnuradio import gr

class usrp_timeline:
    def __init__(self) -> None: ...

class usrp_tx_monitor(gr.sync_block):
    def __init__(
        self,
        timeline: usrp_timeline,
        sample_rate: float,
        antennas: int,
        channels: int,
        pad_front: int,
    ) -> None: ...
    def counters(self) -> dict[str, int]: ...

class usrp_rx_monitor(gr.sync_block):
    def __init__(
        self,
        timeline: usrp_timeline,
        sample_rate: float,
        antennas: int,
        blank: bool,
        patience: float,
    ) -> None: ...
    def starved(self) -> bool: ...
    def counters(self) -> dict[str, int]: ...
