"""The receiving end of a flow."""

from collections.abc import Callable
from pathlib import Path

from gr_relay.node.control_frame import FlowState
from gr_relay.node.payloads.files import FileWriter
from gr_relay.node.payloads.tags import DATAGRAM, FILE_DATA, FILE_END, FILE_NAME


class Inbox:
    """Writes a file into ``folder``, and passes datagrams to ``on_datagram``."""

    def __init__(self, folder: Path, on_datagram: Callable[[bytes], None]) -> None:
        self._folder = folder
        self._on_datagram = on_datagram
        self._writer: FileWriter | None = None
        self.restart()

    def restart(self) -> None:
        self.close()
        self.state = FlowState(0)
        self.path: Path | None = None
        """The file, once it is whole."""
        self.bytes_received = 0

    def write(self, message: bytes) -> None:
        tag, body = message[:1], message[1:]
        if tag == DATAGRAM:
            self.state = FlowState.ENDLESS
            self.bytes_received += len(body)
            if body:
                self._on_datagram(body)
        elif tag == FILE_NAME:
            self.restart()
            self._writer = FileWriter(self._folder, body)
        elif tag == FILE_DATA and self._writer:
            self._writer.write(body)
            self.bytes_received += len(body)
        elif tag == FILE_END and self._writer:
            self.path = self._writer.finish(body)
            self._writer = None
            self.state = FlowState.COMPLETE

    def close(self) -> None:
        if self._writer:
            self._writer.discard()
            self._writer = None
