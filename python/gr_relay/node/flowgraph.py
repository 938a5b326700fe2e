"""A node as a flowgraph: the blocks of its example, connected from its role's chains."""

import threading
from collections.abc import Callable
from typing import Any

from gnuradio import gr

import gr_relay
from gr_relay.node.chains import chains_of
from gr_relay.node.front_ends import slot_receiver, slot_transmitter
from gr_relay.node.host import keep_freed_memory, threads_in_batches
from gr_relay.node.node import Node, checked_node
from gr_relay.node.slot_clock import slot_clock
from gr_relay.radio.streams import no_streams
from gr_relay.support.errors import RunError


class _NodeBlocks:
    """The wiring that a node has in a flowgraph of its own and inside another."""

    connect: Callable[..., None]
    msg_connect: Callable[..., None]

    def _assemble(self, node: Node, flowgraph: Any) -> None:
        self.node = node
        self.clock = slot_clock(node, flowgraph)
        self.receiver = slot_receiver(node, serves_feedback=False)
        self.transmitter = slot_transmitter(node)
        self.source = gr_relay.radio_source(node)
        self.sink = gr_relay.radio_sink(node)
        node.counter_sources += [self.source.counters, self.sink.counters]
        node.coordinator.on_burst = self.source.annotate_slot

        for antenna in range(node.station.rx_antennas):
            self.connect((self.source, antenna), (self.receiver, antenna))
        for antenna in range(node.station.tx_antennas):
            self.connect((self.transmitter, antenna), (self.sink, antenna))
        self.msg_connect(self.receiver, "ticks", self.clock, "ticks")
        self.msg_connect(self.receiver, "control", self.clock, "control_in")
        self.msg_connect(self.clock, "windows", self.receiver, "windows")
        self.msg_connect(self.clock, "control_out", self.transmitter, "control")
        self.msg_connect(self.clock, "promises", self.sink, "promises")
        self.stages = hearing, sending = (
            chains_of(node, sending=False),
            chains_of(node, sending=True),
        )
        self.msg_connect(self.receiver, "slots", hearing, "in")
        self.msg_connect(hearing, "out", self.clock, "data_in")
        self.msg_connect(self.clock, "data_out", sending, "in")
        self.msg_connect(sending, "out", self.transmitter, "bursts")


class whole_node(_NodeBlocks, gr.hier_block2):
    """A node's radio, clock, slots and chains as one block, with the clock's packet ports."""

    def __init__(self, node: Node, flowgraph: Any = None) -> None:
        gr.hier_block2.__init__(self, checked_node(node).name, no_streams(), no_streams())
        self._assemble(node, flowgraph)
        self.message_port_register_hier_in("packets_in")
        self.message_port_register_hier_out("packets_out")
        self.msg_connect(self, "packets_in", self.clock, "packets_in")
        self.msg_connect(self.clock, "packets_out", self, "packets_out")
        self.packet_loss = self.clock.packet_loss
        node.block = self


class NodeFlowgraph(_NodeBlocks, gr.top_block):
    def __init__(self, node: Node) -> None:
        # An exception on a block's thread then ends the process, instead of that thread alone.
        gr.top_block.__init__(self, checked_node(node).name, catch_exceptions=False)
        self._assemble(node, self)

    def begin(self) -> None:
        """Start the node. ``node.ended`` is set when its work is over."""
        keep_freed_memory()
        on_air = self.node.radio_port.settings.uses_air
        with threads_in_batches(on_air and self.node.scenario.air.mode == "lockstep"):
            self.start()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def _watch(self) -> None:
        self.wait()
        cause = self.source.error() or self.sink.error() or "the radio stopped delivering samples"
        self.node.end(RunError(cause))

    def finish(self) -> None:
        """Stop the node, whether its work is over or not, and close its files."""
        self.node.end(RunError("stopped before its work was done"))
        self._watcher.join()
        self.node.close()
        self.source.close()
