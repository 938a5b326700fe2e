"""What a node, or a whole network, is asked to do."""

from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

from gr_relay.node.payloads.files import check_sendable, check_writable
from gr_relay.node.payloads.pcap import check_new
from gr_relay.node.payloads.ports import is_port
from gr_relay.support.errors import InputError


@dataclass(frozen=True)
class Job:
    send: tuple[str, ...] = ()
    """For each outgoing flow a file, ``udp://[HOST:]PORT`` or ``tun://NAME``. With none, the
    flows carry the slot clock's PDUs."""
    out: str = "received"
    """The folder for received files, or the port for received datagrams."""
    record: str | None = None
    """The folder for recordings of what each node hears."""
    pcap: str | None = None
    """A new file for a capture of what arrives."""
    measure: int = 0
    """Instead of the user's data, send this many known packets and count their errors."""
    fill: bool = False
    """Send random datagrams whenever a flow without a file would be idle."""

    def sends_for(self, flows: int) -> list[str]:
        """Deal ``send`` out, again from the first if there are too few."""
        return list(islice(cycle(self.send), flows))

    @property
    def endless(self) -> bool:
        return any(map(is_port, self.send))

    def file_bytes(self, flows: int) -> int:
        return sum(check_sendable(Path(end)) for end in self.sends_for(flows) if not is_port(end))

    def check(self, receives: bool) -> None:
        """Raise `InputError` for what would fail later. It makes the folders."""
        self.file_bytes(len(self.send))
        if self.pcap:
            check_new(Path(self.pcap))
        if self.record:
            check_writable(Path(self.record))
        if receives and not is_port(self.out):
            check_writable(Path(self.out))

    def check_ends_match(self) -> None:
        """For a job that names both ends of its flows."""
        if any(is_port(end) != is_port(self.out) for end in self.send):
            raise InputError(
                "files arrive in a folder and datagrams at a port: give both --send and --out "
                "as udp:// or tun://, or neither"
            )
