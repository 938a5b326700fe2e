"""One node of a scenario: what its blocks share."""

import os
import shlex
import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from gr_relay.node.control_plane import ControlPlane
from gr_relay.node.coordinator import Coordinator
from gr_relay.node.ends import Ends
from gr_relay.node.job import Job
from gr_relay.node.plan import Plan
from gr_relay.node.probe import Probe
from gr_relay.node.timebase import Timebase
from gr_relay.node.traffic import Traffic
from gr_relay.node.transfer import Transfer
from gr_relay.phy.pdu import Pdu
from gr_relay.radio.advice import explain_counters
from gr_relay.radio.port import RadioPort
from gr_relay.scenario import Scenario, load_scenario
from gr_relay.scenario.examples import locate
from gr_relay.schemes.api.network import Slot
from gr_relay.schemes.api.role import Chains, Role, Seat
from gr_relay.support import parameters
from gr_relay.support.errors import InputError, RelayError, RunError


class Node:
    """Making one opens nothing, so that GNU Radio Companion can evaluate it while you edit."""

    def __init__(self, scenario: Scenario, name: str, job: Job | None = None) -> None:
        self.scenario = scenario
        self.job = job or Job()
        self.plan = Plan.of(scenario)
        network = self.plan.network
        self.name = parameters.one_of("node", parameters.text("name", name), network.names)
        self.station = network.station(self.name)
        self.settings = scenario.settings
        self.frame = scenario.frame
        self.frame_format = network.frame_format
        self.sample_rate = self.plan.sample_rate
        self.outgoing = [flow for flow in network.flows if flow.sender == self.name]
        self.incoming = [flow for flow in network.flows if flow.receiver == self.name]
        if self.job.send and not self.outgoing:
            senders = ", ".join(dict.fromkeys(flow.sender for flow in network.flows))
            raise InputError(f"{self.name} sends no file of its own; give it to {senders}")
        self._cpu_at_start = time.process_time()
        self.ended = threading.Event()
        self.error: RelayError | None = None
        self.publish: Callable[[str, Pdu], None] = lambda port, pdu: None
        """The slot clock's outputs, once there is one."""
        self.on_start: list[Callable[[Any, str], None]] = []
        """Each is told the block and port that take the answers to windows."""
        self.on_end: list[Callable[[], None]] = []
        self.counter_sources: list[Callable[[], dict[str, Any]]] = []
        self.routers: dict[bool, Any] = {}
        """The blocks that hand slots to their chains, by whether those lead to the radio."""
        self.chain_starts: dict[str, list[Any]] = {}
        """For a slot, the start of its own chain or None, then of those drawn; the last runs."""
        self.block: Any = None
        """The whole node as a block, once there is one."""
        self.log: Callable[[str], None] = lambda line: print(line, file=sys.stderr, flush=True)

    def __str__(self) -> str:
        return self.name

    def to_basic_block(self) -> Any:
        """With this, a flowgraph can wire the node itself in place of its block."""
        return self.block.to_basic_block()

    def slot(self, name: str) -> Slot:
        """Return a slot of the network, whose ``layout`` and ``codec`` its chain's blocks take."""
        return self.plan.network.slot(name)

    @classmethod
    def load(
        cls,
        scenario: str,
        name: str,
        radio: str = "",
        overrides: str = "",
        send: str = "",
        out: str = "received",
        fill: bool = False,
    ) -> Self:
        """Make a node from text, as a flowgraph's parameters give it.

        ``overrides`` holds ``key=value`` words as ``--set`` takes them.
        """
        try:
            words = shlex.split(parameters.text("overrides", overrides))
        except ValueError:
            wanted = "key=value words in one text, with every quote closed"
            raise parameters.refusal("overrides", wanted, overrides) from None
        words += [f"radio.kind={parameters.text('radio', radio)}"] if radio else []
        for key, path in (("send", send), ("out", out)):
            if path:
                parameters.file_name(key, path)
        job = Job(send=(send,) if send else (), out=out, fill=bool(fill))
        return cls(load_scenario(locate(scenario), words, on_air=True), name, job)

    @cached_property
    def radio_port(self) -> RadioPort:
        return radio_port(self.scenario, self.name, self.job.record)

    @cached_property
    def traffic(self) -> Traffic:
        if self.job.measure:
            patience = self.plan.samples(self.frame.join_timeout) / 2 or float("inf")
            return Probe(
                self.plan,
                self.name,
                self.frame.bytes,
                self.job.measure,
                self.scenario.seed,
                patience,
            )
        node = weakref.proxy(self)  # a role holds its traffic, and must not get to the scenario
        ends = Ends(
            self.plan.network,
            self.name,
            self.job,
            lambda flow, datagram: node.publish(
                "packets_out", Pdu.of_bytes(datagram, sender=flow.sender)
            ),
            lambda: node.coordinator.seconds_heard,
        )
        return Transfer(self.plan, self.frame.bytes, ends)

    @cached_property
    def role(self) -> Role:
        assert self.scenario.scheme.role is not None  # the plan has checked
        seat = Seat(
            name=self.name,
            settings=self.settings,
            frame=self.frame,
            network=self.plan.network,
            sample_rate=self.sample_rate,
            packets=self.traffic,
            measuring=self.job.measure > 0,
        )
        return self.scenario.scheme.role(seat)

    @cached_property
    def chains(self) -> Chains:
        return self.role.chains()

    @cached_property
    def plane(self) -> ControlPlane:
        port = self.radio_port
        timebase = Timebase(self.sample_rate, port.rx_frequency, port.tx_frequency)
        return ControlPlane(self.plan, self.name, timebase, port.settings.sync == "shared-clock")

    @cached_property
    def coordinator(self) -> Coordinator:
        node = weakref.proxy(self)
        return Coordinator(
            self.plan, self.role, self.plane, self.traffic, lambda *sent: node.publish(*sent)
        )

    def end(self, error: Exception | None = None) -> None:
        """End the node's work, from any thread. The first call decides the outcome."""
        if self.ended.is_set():
            return
        if error is not None and not isinstance(error, RelayError):
            traceback.print_exception(error)  # a fault in the code, perhaps the user's own
            error = RunError(f"{type(error).__name__}: {error}")
        self.error = error
        self.ended.set()
        for callback in self.on_end:
            callback()

    def packet_loss(self) -> float:
        """The share lost of the last 100 packets that this node sent and has heard back about."""
        return self.traffic.packet_loss if isinstance(self.traffic, Transfer) else 0.0

    def report(self) -> dict[str, Any]:
        """Return the node's counters and flows so far."""
        coordinator, timebase = self.coordinator, self.plane.timebase
        heard = coordinator.control.heard_until - (coordinator.origin or 0)
        counters = {
            "name": self.name,
            "pid": os.getpid(),
            "seconds": max(heard, 0) / self.sample_rate,
            "cpu_seconds": time.process_time() - self._cpu_at_start,
            "peak_memory_mb": _peak_memory_mb(),
            "synchronised": self.plane.synchronised,
            "cfo_hz": timebase.cfo_hz,
            "timing_advance": timebase.advance,
            "listen_delay": timebase.listen_delay,
            "control_frames_heard": dict(self.plane.frames_heard),
            **coordinator.io.counters,
            **coordinator.statistics.report(),
            **self.role.seat.counters,
            **self.role.figures(),
            "figures": list(self.role.figures()),
        }
        for source in self.counter_sources:
            counters |= source()
        return {"node": counters, "flows": self.traffic.report()}

    def close(self) -> None:
        """Call it once the flowgraph has stopped. It removes a file that is not whole."""
        self.traffic.close()

    def conclude(self) -> int:
        """Close the node, say how its work ended, and return a program's exit status."""
        self.end(RunError("stopped before its work was done"))
        self.close()
        for flow in self.traffic.report():
            if flow.get("received"):
                print(f"{self.name}: received {flow['received']}", file=sys.stderr)
            if flow.get("packets_sent"):
                counts = f"sent {flow['packets_sent']} packets, {flow.get('packets_lost', 0)} lost"
                print(f"{self.name}: {counts}", file=sys.stderr)
        for line in explain_counters(self.report()["node"]):
            print(f"{self.name}: {line}", file=sys.stderr)
        if self.error is None:
            return 0
        print(f"{self.name}: {self.error}", file=sys.stderr)
        return self.error.exit_status


def checked_node(node: object) -> Node:
    return parameters.instance(
        "node", node, Node, "a gr_relay.Node, such as a Relay Node block's id"
    )


def _peak_memory_mb() -> float:
    """Not from getrusage, whose peak a child inherits from its parent."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e6


def radio_port(scenario: Scenario, name: str, record: str | None = None) -> RadioPort:
    station = scenario.network().station(name)
    return RadioPort(
        name=name,
        settings=scenario.radio_of(name),
        air_address=scenario.air.address,
        air_key=scenario.air.key,
        tx_antennas=station.tx_antennas,
        rx_antennas=station.rx_antennas,
        tx_band=station.tx_band,
        rx_band=station.rx_band,
        record_path=Path(record, name) if record else None,
        record_scenario=scenario.to_dict() if record else {},
    )
