"""Opens what a job names as the ends of a node's flows."""

from collections.abc import Callable
from pathlib import Path

from gr_relay.node.arq import MessageSource
from gr_relay.node.job import Job
from gr_relay.node.payloads.datagrams import DatagramSource
from gr_relay.node.payloads.files import FileSource
from gr_relay.node.payloads.inbox import Inbox
from gr_relay.node.payloads.pcap import PcapWriter, as_udp
from gr_relay.node.payloads.ports import Ports, is_port, is_tun
from gr_relay.schemes.api.network import Flow, Network


class Ends:
    """``on_datagram`` gets each datagram that arrives, and ``clock`` tells the master's seconds."""

    def __init__(
        self,
        network: Network,
        name: str,
        job: Job,
        on_datagram: Callable[[Flow, bytes], None],
        clock: Callable[[], float],
    ) -> None:
        self._names = network.names
        self._job = job
        self._on_datagram = on_datagram
        self._clock = clock
        self._ports = Ports()
        outgoing = [flow for flow in network.flows if flow.sender == name]
        incoming = [flow for flow in network.flows if flow.receiver == name]
        self.queues = {flow: DatagramSource(job.fill) for flow in outgoing}
        self.sources: dict[Flow, MessageSource] = dict(self.queues)
        for flow, end in zip(outgoing, job.sends_for(len(outgoing)), strict=False):
            if is_port(end):
                self._ports.listen(end, self.queues[flow].put)
            else:
                self.sources[flow] = FileSource(Path(end))
        self._outlet = self._ports.outlet(job.out) if incoming and is_port(job.out) else None
        self._pcap = PcapWriter(Path(job.pcap)) if job.pcap else None
        self.inboxes = {flow: self._inbox(flow) for flow in incoming}

    def _inbox(self, flow: Flow) -> Inbox:
        def deliver(datagram: bytes) -> None:
            self._on_datagram(flow, datagram)
            if self._outlet:
                self._outlet(datagram)

        def capture(data: bytes) -> None:
            if self._pcap:
                ends = self._names.index(flow.sender), self._names.index(flow.receiver)
                self._pcap.write(
                    self._clock(), data if is_tun(self._job.out) else as_udp(data, *ends)
                )

        return Inbox(None if self._outlet else Path(self._job.out), deliver, capture)

    def close(self) -> None:
        self._ports.close()
        for source in self.sources.values():
            source.close()
        for inbox in self.inboxes.values():
            inbox.close()
        if self._pcap:
            self._pcap.close()
