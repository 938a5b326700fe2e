"""A USRP's two halves, with the ports of the virtual air's source and sink."""

from gnuradio import blocks, gr

from gr_relay.bindings.radio_blocks import usrp_rx_monitor, usrp_tx_monitor
from gr_relay.radio.port import RadioPort
from gr_relay.radio.streams import no_streams, sample_streams
from gr_relay.radio.usrp.device import open_usrp

_PATIENCE_SECONDS = 5.0


class usrp_receiver(gr.hier_block2):
    """gr-uhd's source, then the monitor that counts gaps and blanks the node's own bursts."""

    def __init__(self, port: RadioPort) -> None:
        super().__init__("usrp_receiver", no_streams(), sample_streams(port.rx_antennas))
        self.usrp = open_usrp(port)
        blank = port.settings.blanking and port.tx_band == port.rx_band
        patience = 0.0 if port.settings.uses_air else _PATIENCE_SECONDS  # the air has its own
        self._monitor = usrp_rx_monitor(
            self.usrp.timeline, port.settings.rate, port.rx_antennas, blank, patience
        )
        for antenna in range(port.rx_antennas):
            self.connect((self.usrp.source, antenna), (self._monitor, antenna), (self, antenna))
        self.msg_connect(self._monitor, "done", self.usrp.source, "system")
        if self.usrp.promiser is not None:
            # No message takes this path, only the news that the air is gone, on which gr-uhd's
            # source finishes as the air's own does.
            self.msg_connect(self.usrp.promiser, "async_msgs", self.usrp.source, "system")
        for spare in range(port.rx_antennas, len(port.channels)):
            self.connect((self.usrp.source, spare), blocks.null_sink(gr.sizeof_gr_complex))

    def counters(self) -> dict[str, int]:
        return self._monitor.counters()

    def error(self) -> str:
        if not self._monitor.starved():
            return ""
        return (
            f"the USRP delivered no samples for {_PATIENCE_SECONDS:g} s; check its cable and power"
        )


class usrp_transmitter(gr.hier_block2):
    """The monitor that counts bursts and the device's complaints, then gr-uhd's sink."""

    def __init__(self, port: RadioPort) -> None:
        super().__init__("usrp_transmitter", sample_streams(port.tx_antennas), no_streams())
        self.message_port_register_hier_in("promises")
        self.message_port_register_hier_out("async_msgs")
        self.usrp = open_usrp(port)
        settings, sink = port.settings, self.usrp.sink
        self._monitor = usrp_tx_monitor(
            self.usrp.timeline,
            settings.rate,
            port.tx_antennas,
            len(port.channels),
            settings.padding.front,
        )
        for antenna in range(port.tx_antennas):
            self.connect((self, antenna), (self._monitor, antenna))
        for channel in range(len(port.channels)):
            self.connect((self._monitor, channel), (sink, channel))
        self.msg_connect(sink, "async_msgs", self._monitor, "async_msgs")
        self.msg_connect(sink, "async_msgs", self, "async_msgs")
        promiser = self.usrp.promiser
        self.msg_connect(
            self, "promises", self._monitor if promiser is None else promiser, "promises"
        )

    def counters(self) -> dict[str, int]:
        floor = {"turnaround_floor_us": round(1e6 * self.usrp.turnaround_floor)}
        counters = self._monitor.counters() | floor
        if self.usrp.promiser is not None:
            counters["promises"] = self.usrp.promiser.counters()["promises"]
        return counters

    def error(self) -> str:
        return "" if self.usrp.promiser is None else self.usrp.promiser.error()
