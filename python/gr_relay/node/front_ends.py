"""The blocks between a node's radio and its slot clock, which are the same in every scheme."""

from itertools import pairwise

from gnuradio import gr

import gr_relay
from gr_relay.bindings.slot_blocks import burst_streamer, slot_gate
from gr_relay.node.chains import feedback_bypass
from gr_relay.node.control_frame import CONTROL_KIND
from gr_relay.node.node import Node, checked_node
from gr_relay.node.plan import CONTROL_CODE, CONTROL_MODULATION
from gr_relay.radio.streams import no_streams, sample_streams
from gr_relay.support.levels import NOMINAL_AMPLITUDE


class slot_receiver(gr.hier_block2):
    """Finds control frames on the first antenna, and cuts the data slots out of all of them.

    Input ``windows`` and outputs ``control`` and ``ticks`` go to the slot clock. Output ``slots``
    starts the role's receive chain. With ``serves_feedback``, the reports of a feedback link go
    straight to the slot clock instead, for that chain knows nothing of them.
    """

    def __init__(self, node: Node, serves_feedback: bool = True) -> None:
        antennas = checked_node(node).station.rx_antennas
        gr.hier_block2.__init__(self, "slot_receiver", sample_streams(antennas), no_streams())
        self.message_port_register_hier_in("windows")
        for port in ("control", "ticks", "slots"):
            self.message_port_register_hier_out(port)
        self.detector = gr_relay.frame_detector(node.frame_format, node.sample_rate, CONTROL_KIND)
        self.decoder = gr_relay.frame_decoder(node.frame_format, node.sample_rate)
        self.gate = slot_gate(node.sample_rate, antennas)
        self.connect((self, 0), self.detector)
        for antenna in range(antennas):
            self.connect((self, antenna), (self.gate, antenna))
        self.detector.run_inline(self.decoder)
        self.msg_connect(self.detector, "out", self.decoder, "in")  # for the end of the stream
        self.msg_connect(self.decoder, "out", self, "control")
        self.msg_connect(self.detector, "ticks", self, "ticks")
        self.msg_connect(self.gate, "origin", self, "ticks")
        self.msg_connect(self, "windows", self.gate, "windows")
        self.feedback = feedback_bypass(node) if serves_feedback else []
        for before, after in pairwise([self.gate, *self.feedback]):
            self.msg_connect(before, "out", after, "in")
        self.msg_connect([self.gate, *self.feedback][-1], "out", self, "slots")
        node.counter_sources.append(lambda: {"detector": dict(self.detector.counters())})


class slot_transmitter(gr.hier_block2):
    """Sends the slot clock's ``control`` frames and the role's ``bursts``, each at its time."""

    def __init__(self, node: Node) -> None:
        antennas, radio = checked_node(node).station.tx_antennas, node.radio_port.settings
        gr.hier_block2.__init__(self, "slot_transmitter", no_streams(), sample_streams(antennas))
        for port in ("control", "bursts"):
            self.message_port_register_hier_in(port)
        self.encoder = gr_relay.frame_encoder(node.frame_format, CONTROL_MODULATION, CONTROL_CODE)
        self.streamer = burst_streamer(
            node.sample_rate, antennas, NOMINAL_AMPLITUDE, radio.peak, *radio.padding
        )
        self.msg_connect(self, "control", self.encoder, "in")
        self.msg_connect(self.encoder, "out", self.streamer, "in")
        self.msg_connect(self, "bursts", self.streamer, "in")
        for antenna in range(antennas):
            self.connect((self.streamer, antenna), (self, antenna))
        node.counter_sources.append(lambda: {"bursts_limited": self.streamer.limited()})
