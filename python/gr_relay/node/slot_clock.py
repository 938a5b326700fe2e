"""The slot clock as a block."""

import threading
import weakref
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from gr_relay.bindings.node_blocks import slot_timer
from gr_relay.node.node import Node, checked_node
from gr_relay.node.transfer import Transfer
from gr_relay.node.waiting import announce_waiting
from gr_relay.phy.pdu import Pdu
from gr_relay.support import parameters
from gr_relay.support.errors import RunError

_NEVER = (1 << 62, 0, 1 << 62)


def _weakly(method: Callable[..., Any], otherwise: Any = None) -> Callable[..., Any]:
    """Python's collector cannot see a reference from C++, and would never free the node."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: alive(*arguments) if (alive := reference()) else otherwise


class slot_clock(slot_timer):
    """Runs a node's timetable: synchronisation, control frames, retransmission and its role.

    Inputs: ``ticks`` and ``control_in`` from the slot receiver, ``data_in`` from the end of the
    role's receive chain, and ``packets_in`` for datagrams to send (metadata ``receiver`` chooses
    among several flows). Outputs: ``windows`` to the slot receiver, ``control_out`` to the slot
    transmitter, ``data_out`` to the role's transmit chain, ``promises`` to the radio sink, and
    ``packets_out`` for received datagrams. It stops ``flowgraph`` when the node's work ends.

    Its base, in C++, takes the inputs, and calls Python only when a slot can be decided.
    """

    def __init__(self, node: Node, flowgraph: Any = None) -> None:
        checked_node(node)
        if not (flowgraph is None or hasattr(flowgraph, "stop")):
            raise parameters.refusal("flowgraph", "the top block to stop, or None", flowgraph)
        super().__init__(_weakly(self._wake, _NEVER), _weakly(self._take_packet))
        self._node = node
        self._coordinator = node.coordinator
        self._promised = 0
        node.publish = lambda port, pdu: self.publish(port, pdu.meta, pdu.data)
        if flowgraph is not None:  # not from a block's own thread, which stop() interrupts
            node.on_end.append(threading.Thread(target=flowgraph.stop, daemon=True).start)
        announce_waiting(node)

    def packet_loss(self) -> float:
        """The share lost of the last 100 packets that this node sent and has heard back about."""
        return self._node.packet_loss()

    def _take_packet(self, message: Any) -> None:
        traffic = self._node.traffic
        if not (pmt.is_pdu(message) and self._node.outgoing and isinstance(traffic, Transfer)):
            gr.logger(self.alias()).error("packets_in takes PDUs, at a node where a flow starts")
            return
        pdu = Pdu.from_pmt(message)
        flows = self._node.outgoing
        flow = next((f for f in flows if f.receiver == pdu.meta.get("receiver")), flows[0])
        traffic.ends.queues[flow].put(pdu.data.tobytes())

    def _wake(
        self, origin: int, heard_until: int, frames: list[Any], windows: list[Any]
    ) -> tuple[int, int, int]:
        node, coordinator = self._node, self._coordinator
        if node.ended.is_set():
            return _NEVER
        try:
            if coordinator.origin is None:
                coordinator.windows.share_a_chain = not node.routers
                for callback in node.on_start:
                    callback(self, "data_in")
                coordinator.start(origin)
            coordinator.control.heard_until = heard_until
            for meta, data in frames:
                coordinator.control.add(Pdu(data, meta))
            for meta, data in windows:
                if "window" not in meta:
                    raise RunError("a block in the receive chain dropped the metadata; pass it on")
                coordinator.windows.add(Pdu(data, meta))
            coordinator.advance()
        except Exception as error:
            node.end(error)
            return _NEVER
        if coordinator.due > self._promised:
            self._promised = coordinator.due
            self.promise(coordinator.due, coordinator.io.bursts)
        if coordinator.has_left:
            node.end(coordinator.stalled)
        return coordinator.alarm()
