"""The receiving end of a flow."""

from collections.abc import Callable
from pathlib import Path

from gr_relay.node.control_frame import FlowState
from gr_relay.node.payloads.files import FileWriter
from gr_relay.node.payloads.tags import DATAGRAM, FILE_DATA, FILE_END, FILE_NAME
from gr_relay.support.errors import RunError


class Inbox:
    """Writes a file into ``folder``, and passes datagrams to ``on_datagram``.

    ``on_data`` sees the user's bytes of either kind, as they arrive.
    """

    def __init__(
        self,
        folder: Path | None,
        on_datagram: Callable[[bytes], None],
        on_data: Callable[[bytes], None] = lambda data: None,
    ) -> None:
        self._folder = folder
        self._on_data = on_data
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
            if body:
                self._count(body)
                self._on_datagram(body)
        elif tag == FILE_NAME:
            if self._folder is None:
                raise RunError("a file is arriving, but --out names a port; give it a folder")
            self.restart()
            self._writer = FileWriter(self._folder, body)
        elif tag == FILE_DATA and self._writer:
            self._writer.write(body)
            self._count(body)
        elif tag == FILE_END and self._writer:
            self.path = self._writer.finish(body)
            self._writer = None
            self.state = FlowState.COMPLETE

    def _count(self, data: bytes) -> None:
        self.bytes_received += len(data)
        self._on_data(data)

    def close(self) -> None:
        if self._writer:
            self._writer.discard()
            self._writer = None
