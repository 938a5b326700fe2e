"""Runs a whole network on this machine: one process per node, and the air if they need one."""

import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from gr_relay.air.server import Air, AirReport
from gr_relay.network.children import GRACE_SECONDS, Child
from gr_relay.network.outcome import Outcome
from gr_relay.node.job import Job
from gr_relay.node.node import radio_port
from gr_relay.node.payloads import pcap
from gr_relay.node.plan import Plan
from gr_relay.radio.port import check_devices_differ, check_port
from gr_relay.scenario import Scenario
from gr_relay.support.errors import InputError, RelayError

REFRESH_SECONDS = 0.2


def launch(
    scenario: Scenario,
    job: Job,
    on_progress: Callable[[int], None] = lambda done: None,
    on_log: Callable[[str], None] = lambda line: None,
) -> Outcome:
    """Run until the job is done or has failed. No process or socket outlives the call.

    ``on_progress`` gets the bytes received so far, or the packets counted in a measurement.
    Raises `InputError` if the run cannot start; a run that fails later says so in its outcome.
    """
    started = time.monotonic()
    something_ended = threading.Event()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        jobs = _deal(scenario, job, folder)
        if job.pcap:
            stack.callback(_merge_captures, folder, Path(job.pcap))
        air = None
        if any(scenario.radio_of(name).uses_air for name in jobs):
            scenario = _for_own_air(scenario, job, folder)
            air = _AirThread(scenario, something_ended.set)
            stack.callback(air.stop)
        children: list[Child] = []
        stack.callback(_stop, children)
        # A recording stores the whole scenario, and a measurement's packets follow from its seed.
        told = scenario if job.record or job.measure else scenario.for_nodes()
        for name, share in jobs.items():
            children.append(Child(told, name, share, on_log, something_ended.set))
        while not (failure := _first_failure(children, air)) and not _all_exited(children):
            something_ended.wait(REFRESH_SECONDS)
            something_ended.clear()
            on_progress(sum(child.news.get("done", 0) for child in children))
        if air and not failure:
            failure = air.wait_for_end()
    return Outcome.of(
        scenario,
        job,
        {child.name: child.news.get("report") or _no_report(child) for child in children},
        errors=[failure] if failure else [child.failure for child in children if child.failure],
        broke=failure is not None,
        air=air.report if air else None,
        wall_seconds=time.monotonic() - started,
    )


def _deal(scenario: Scenario, job: Job, folder: Path) -> dict[str, Job]:
    """Check all that can be checked before a process starts, and give each node its share."""
    network = Plan.of(scenario).network
    ports = [radio_port(scenario, name) for name in network.names]
    for port in ports:
        check_port(port)
    check_devices_differ(ports)
    job.check_ends_match()
    job.check(receives=bool(job.send))
    sends = dict(zip(network.flows, job.sends_for(len(network.flows)), strict=False))
    return {
        name: replace(
            job,
            send=tuple(end for flow, end in sends.items() if flow.sender == name),
            pcap=job.pcap and str(folder / f"{index}.pcap"),
        )
        for index, name in enumerate(network.names)
    }


def _for_own_air(scenario: Scenario, job: Job, folder: Path) -> Scenario:
    """A private socket keeps two runs apart, and nodes that start together need little patience."""
    defaults = {
        "air.address": f"ipc://{folder}/air",
        "air.mode": "paced" if job.endless else "lockstep",
        "frame.join_timeout": scenario.frame.timeout,
    }
    return scenario.with_values({k: v for k, v in defaults.items() if not scenario.is_given(k)})


class _AirThread:
    def __init__(self, scenario: Scenario, on_end: Callable[[], None]) -> None:
        self._air = Air(scenario)
        self._lockstep = scenario.air.mode == "lockstep"
        self._on_end = on_end
        self.report: AirReport | None = None
        self.failure: str | None = None
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        try:
            self.report = self._air.run()
        except RelayError as error:
            self.failure = str(error)
        finally:
            self._on_end()

    def wait_for_end(self) -> str | None:
        """A lockstep air plays out the nodes' last promises, which belong to the digest."""
        if self._lockstep:
            self._thread.join(10 * GRACE_SECONDS)
        return self.failure

    def stop(self) -> None:
        self._air.stop()
        self._thread.join()


def _first_failure(children: list[Child], air: _AirThread | None) -> str | None:
    """A stalled node is no reason to stop the others: they leave by their own clocks."""
    for child in children:
        if child.failure and child.refused:
            raise InputError(child.failure)
    if air and air.failure:
        return air.failure
    return next((child.failure for child in children if child.failure and not child.stalled), None)


def _all_exited(children: list[Child]) -> bool:
    return all(child.exited.is_set() for child in children)


def _stop(children: list[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.reap()


def _merge_captures(folder: Path, target: Path) -> None:
    if parts := sorted(folder.glob("*.pcap")):
        pcap.merge(parts, target)


def _no_report(child: Child) -> dict[str, object]:
    return {"node": {"name": child.name, "pid": child.pid}, "flows": []}
