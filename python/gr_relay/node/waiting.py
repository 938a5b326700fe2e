"""What a node waits for, said as soon as it does."""

import threading
import weakref

from gr_relay.node.node import Node

_LOOK_SECONDS = 0.3


def awaited(node: Node) -> str | None:
    """Return what keeps the node from its work, or None once it is at it."""
    port, network = node.radio_port, node.plan.network
    if node.coordinator.origin is None:
        if not port.settings.uses_air:
            return "the first samples from its radio"
        others = " once all nodes have joined" if node.scenario.air.mode == "lockstep" else ""
        return f"samples from the air at {port.air_address}, which `gr-relay air` sends{others}"
    if not node.plane.synchronised:
        return f"a beacon; {network.master} starts them"
    return ", ".join(node.plane.unheard_nodes) or None


def announce_waiting(node: Node) -> None:
    """Log each thing that the node waits for, on a thread that ends with the waiting."""
    alive, ended = weakref.ref(node), node.ended

    def watch() -> None:
        said = None
        while not ended.wait(_LOOK_SECONDS) and (waiting := alive()):
            if (now := awaited(waiting)) is None:
                return
            if now != said:
                waiting.log(f"{waiting.name}: waiting for {now}")
            said = now
            del waiting

    threading.Thread(target=watch, name="waiting", daemon=True).start()
