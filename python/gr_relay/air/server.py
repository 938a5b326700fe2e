"""The virtual air as a Python object. All work on samples and sockets is C++."""

import atexit
import socket
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from gr_relay.air.layout import link_gains, server_settings
from gr_relay.bindings import air as native
from gr_relay.scenario import Scenario, load_scenario
from gr_relay.scenario.examples import locate
from gr_relay.support import parameters
from gr_relay.support.errors import InputError, RunError, as_input_error

_SLICE_SECONDS = 0.1  # between two chances for Ctrl-C and for the log


@dataclass(frozen=True)
class AirReport:
    air_seconds: float
    air_samples: int
    air_digest: str
    """A hash of every sample that the nodes heard."""
    nodes: dict[str, dict[str, int]]
    """Each node's bursts, late_bursts, underflows, samples_sent, samples_heard and overflows."""
    slipped_seconds: float
    """Wall time that a paced air lost because it was kept from running."""
    refused_clients: int
    malformed_messages: int

    def to_dict(self) -> dict[str, object]:
        return asdict(self) | {"nodes": [{"name": n, **counts} for n, counts in self.nodes.items()]}


def _to_stderr(line: str) -> None:
    print(f"air: {line}", file=sys.stderr, flush=True)


class Air:
    """A scenario's medium. It listens from construction until `run` returns or `close` is called.

    `log` is told who joins and leaves a paced air, and of everything refused.
    """

    def __init__(self, scenario: Scenario, log: Callable[[str], None] = _to_stderr) -> None:
        self._scenario, self._log = scenario, log
        self._socket_file = _claim_socket_file(scenario.air.address)
        with as_input_error():
            self._server = native.Server(server_settings(scenario))

    @property
    def address(self) -> str:
        """As bound: a port given as ``*`` is filled in."""
        return self._server.address

    def run(self) -> AirReport:
        """Serve until `stop`, or in lockstep until all nodes have left.

        Raises ``RunError``, naming the node, if lockstep waited longer than ``air.timeout``.
        """
        try:
            while self._server.serve(_SLICE_SECONDS):
                self._write_log()
        finally:
            self.close()
        if failure := self._server.report().failure:
            raise RunError(f"the air {failure}")
        return self.report()

    def stop(self) -> None:
        """Make `run` return soon. Any thread may call this."""
        self._server.stop()

    def set_snr_db(self, snr_db: float) -> None:
        """Change the scenario's ``snr_db`` from the next step on. Any thread may call this."""
        self._server.set_gains(
            link_gains(self._scenario.with_values({"snr_db": _one_level(snr_db)}))
        )

    def close(self) -> None:
        """Free the address of an air that is not running."""
        self._server.close()
        self._write_log()
        if self._socket_file is not None:
            self._socket_file.unlink(missing_ok=True)
            self._socket_file = None

    def report(self) -> AirReport:
        """Return the figures of an air that is not running, also after a failure."""
        report = self._server.report()
        return AirReport(
            air_seconds=report.samples / self._scenario.radio.rate,
            air_samples=report.samples,
            air_digest=f"{report.digest:016x}",
            nodes=dict(zip(self._scenario.network().names, report.nodes, strict=True)),
            slipped_seconds=report.slipped_seconds,
            refused_clients=report.refused,
            malformed_messages=report.malformed,
        )

    def _write_log(self) -> None:
        for line in self._server.take_notices():
            self._log(line.decode(errors="replace"))


class virtual_air(Air):
    """An air on a thread of a flowgraph's own process, until `stop` or the process's end.

    `settings` are as for ``--set``. It is no block, so it outlasts a flowgraph's restarts.
    """

    def __init__(
        self,
        scenario: str = "one-way",
        snr_db: float | None = None,
        address: str = "",
        settings: Sequence[str] = (),
    ) -> None:
        is_list = isinstance(settings, Iterable) and not isinstance(settings, str)
        overrides = list(settings) if is_list else []
        if not (is_list and all(isinstance(word, str) for word in overrides)):
            raise parameters.refusal("settings", "a list such as ['air.speed=0.5']", settings)
        overrides += [f"snr_db={_one_level(snr_db)}"] if snr_db is not None else []
        overrides += [f"air.address={address}"] if address else []
        super().__init__(load_scenario(locate(scenario), overrides, on_air=True))
        self._thread = threading.Thread(target=self._serve, name="virtual air", daemon=True)
        self._thread.start()
        atexit.register(self.stop)

    def stop(self) -> None:
        """End the air, and wait until its address is free."""
        super().stop()
        self._thread.join()
        atexit.unregister(self.stop)

    def _serve(self) -> None:
        try:
            self.run()
        except RunError as error:
            self._log(str(error))


def _one_level(snr_db: float | str) -> float | str:
    """Text such as "20 dB" is left to the scenario, which would also take a list."""
    return snr_db if isinstance(snr_db, str) else parameters.real("snr_db", snr_db)


def _claim_socket_file(address: str) -> Path | None:
    """Return an ipc address's file. ZMQ would replace whatever is there, so look first."""
    if not address.startswith("ipc://") or address.startswith(("ipc://@", "ipc://*")):
        return None
    path = Path(address.removeprefix("ipc://"))
    if path.exists() and not path.is_socket():
        raise InputError(f"{path} exists and is no socket; set another air.address")
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(str(path)) == 0:
            raise InputError(f"{address} is in use; end the other air, or set another air.address")
    return path.absolute()
