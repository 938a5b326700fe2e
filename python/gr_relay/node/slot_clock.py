"""The slot clock as a block."""

import threading
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from gr_relay.node.node import Node, checked_node
from gr_relay.node.transfer import Transfer
from gr_relay.phy.pdu import Pdu
from gr_relay.support import parameters
from gr_relay.support.errors import RunError

_OUTPUTS = ("control_out", "data_out", "windows", "promises", "packets_out")


class slot_clock(gr.basic_block):
    """Runs a node's timetable: synchronisation, control frames, retransmission and its role.

    Inputs: ``ticks`` and ``control_in`` from the slot receiver, ``data_in`` from the end of the
    role's receive chain, and ``packets_in`` for datagrams to send (metadata ``receiver`` chooses
    among several flows). Outputs: ``windows`` to the slot receiver, ``control_out`` to the slot
    transmitter, ``data_out`` to the role's transmit chain, ``promises`` to the radio sink, and
    ``packets_out`` for received datagrams. It stops ``flowgraph`` when the node's work ends.
    """

    def __init__(self, node: Node, flowgraph: Any = None) -> None:
        checked_node(node)
        if not (flowgraph is None or hasattr(flowgraph, "stop")):
            raise parameters.refusal("flowgraph", "the top block to stop, or None", flowgraph)
        gr.basic_block.__init__(self, name="slot_clock", in_sig=None, out_sig=None)
        self._node = node
        self._coordinator = node.coordinator
        self._promised = 0
        self._ports = {name: pmt.intern(name) for name in _OUTPUTS}
        for port in self._ports.values():
            self.message_port_register_out(port)
        for name, handler in (
            ("ticks", self.on_tick),
            ("control_in", self.on_control),
            ("data_in", self.on_data),
            ("packets_in", self.on_packet),
        ):
            self.message_port_register_in(pmt.intern(name))
            self.set_msg_handler(pmt.intern(name), handler)
        node.publish = lambda port, pdu: self.message_port_pub(self._ports[port], pdu.to_pmt())
        if flowgraph is not None:  # not from a block's own thread, which stop() interrupts
            node.on_end.append(threading.Thread(target=flowgraph.stop, daemon=True).start)

    def packet_loss(self) -> float:
        """The share lost of the last 100 packets that this node sent and has heard back about."""
        traffic = self._node.traffic
        return traffic.packet_loss if isinstance(traffic, Transfer) else 0.0

    def on_tick(self, message: Any) -> None:
        self._step(self._take_tick, message)

    def on_control(self, message: Any) -> None:
        self._step(lambda frame: self._coordinator.control.add(Pdu.from_pmt(frame)), message)

    def on_data(self, message: Any) -> None:
        self._step(self._take_window, message)

    def on_packet(self, message: Any) -> None:
        traffic = self._node.traffic
        if not (pmt.is_pdu(message) and self._node.outgoing and isinstance(traffic, Transfer)):
            self.logger.error("packets_in takes PDUs, at a node where a flow starts")
            return
        pdu = Pdu.from_pmt(message)
        flows = self._node.outgoing
        flow = next((f for f in flows if f.receiver == pdu.meta.get("receiver")), flows[0])
        traffic.ends.queues[flow].put(pdu.data.tobytes())

    def _take_tick(self, message: Any) -> None:
        if pmt.is_pair(message):
            heard_until, frames = pmt.to_uint64(pmt.car(message)), pmt.to_uint64(pmt.cdr(message))
            self._coordinator.control.tick(heard_until, frames)
        else:
            self._coordinator.start(pmt.to_uint64(message))

    def _take_window(self, message: Any) -> None:
        result = Pdu.from_pmt(message)
        if "window" not in result.meta:
            raise RunError("a block in the receive chain dropped the metadata; pass it on")
        self._coordinator.windows.add(result)

    def _step(self, take: Callable[[Any], None], message: Any) -> None:
        if self._node.ended.is_set():
            return
        coordinator = self._coordinator
        try:
            take(message)
            coordinator.advance()
        except Exception as error:
            self._node.end(error)
            return
        if coordinator.due > self._promised:
            self._promised = coordinator.due
            counts = pmt.from_uint64(coordinator.due), pmt.from_uint64(coordinator.io.bursts)
            self.message_port_pub(self._ports["promises"], pmt.cons(*counts))
        if coordinator.has_left:
            self._node.end(coordinator.stalled)
