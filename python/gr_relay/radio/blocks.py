"""A node's radio as two blocks, alike on the virtual air and on a USRP."""

from typing import TYPE_CHECKING, Any

from gnuradio import gr

import gr_relay
from gr_relay.radio import on_air
from gr_relay.radio.port import HasRadio, RadioPort, check_port
from gr_relay.radio.streams import no_streams, sample_streams
from gr_relay.support import parameters

if TYPE_CHECKING:
    from gr_relay.radio.usrp.front_end import FrontEnd


def _checked_port(node: HasRadio) -> RadioPort:
    if not hasattr(node, "radio_port"):
        raise parameters.refusal("node", "a gr_relay.Node, such as a Relay Node block's id", node)
    check_port(node.radio_port)
    return node.radio_port


class _radio_block(gr.hier_block2):
    _radio: Any
    _front_end: "FrontEnd | None" = None

    def counters(self) -> dict[str, int]:
        """What has passed and what has gone wrong; `gr_relay.radio.advice` explains the latter."""
        return self._radio.counters()

    def error(self) -> str:
        """Why the block has finished early, or nothing."""
        return self._radio.error()

    def set_gain(self, gain: float | None) -> None:
        """Set a USRP's gain in dB. None, or the plain virtual air, changes nothing."""
        if gain is None:
            return
        gain = parameters.real("gain", gain)
        if self._front_end:
            self._front_end.set_gain(gain)

    def set_frequency(self, frequency: float | None) -> None:
        """Retune a USRP, in Hz. None, or the plain virtual air, changes nothing."""
        if frequency is None:
            return
        frequency = parameters.positive("frequency", frequency)
        if self._front_end:
            self._front_end.tune(frequency)
            self._front_end.check_tuning(frequency)


class radio_source(_radio_block):
    """What the node hears: one stream per antenna, tagged ``rx_time`` at the start and after gaps.

    A USRP is opened and checked here, so a wrong setting raises `InputError` before anything runs.
    """

    def __init__(self, node: HasRadio) -> None:
        port = _checked_port(node)
        super().__init__("radio_source", no_streams(), sample_streams(port.rx_antennas))
        if port.settings.uses_uhd:
            from gr_relay.radio.usrp.blocks import usrp_receiver  # loads UHD

            self._radio = usrp_receiver(port)
            self._front_end = self._radio.usrp.rx
        else:
            self._radio = on_air.source(port)
        self._recorder = None
        if port.record_path is not None:
            self._recorder = gr_relay.recorder(
                port.record_path,
                port.settings.rate,
                antennas=port.rx_antennas,
                frequency=port.rx_frequency,
                scenario=dict(port.record_scenario) or None,
            )
        for antenna in range(port.rx_antennas):
            self.connect((self._radio, antenna), (self, antenna))
            if self._recorder is not None:
                self.connect((self._radio, antenna), (self._recorder, antenna))

    def annotate_slot(self, sample: int, length: int, label: str) -> None:
        """Mark a slot in the recording, if there is one."""
        if self._recorder is not None:
            self._recorder.add_slot(sample, length, label)

    def close(self) -> None:
        """Complete the recording, if there is one. Call it once the flowgraph has stopped."""
        if self._recorder is not None:
            self._recorder.close()


class radio_sink(_radio_block):
    """Sends bursts: one stream per antenna, the first tagged ``tx_time`` and ``packet_len``.

    ``promises`` takes the slot clock's, which only a lockstep air needs. ``async_msgs`` gives
    what became of each burst, as gr-uhd's sink does.
    """

    def __init__(self, node: HasRadio) -> None:
        port = _checked_port(node)
        super().__init__("radio_sink", sample_streams(port.tx_antennas), no_streams())
        self.message_port_register_hier_in("promises")
        self.message_port_register_hier_out("async_msgs")
        if port.settings.uses_uhd:
            from gr_relay.radio.usrp.blocks import usrp_transmitter  # loads UHD

            self._radio = usrp_transmitter(port)
            self._front_end = self._radio.usrp.tx
        else:
            self._radio = on_air.sink(port, port.tx_antennas)
        for antenna in range(port.tx_antennas):
            self.connect((self, antenna), (self._radio, antenna))
        self.msg_connect(self, "promises", self._radio, "promises")
        self.msg_connect(self._radio, "async_msgs", self, "async_msgs")
