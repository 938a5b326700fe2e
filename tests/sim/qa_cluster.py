"""Sweeps on a real Dask scheduler and workers, all on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
from contextlib import ExitStack

import pytest
from sweeps import TOY, stall_at, stalled_workers, started, toy_json, wait_for

from gr_relay import simulate
from gr_relay.sim import workers
from gr_relay.support.errors import InputError, RunError

pytest.importorskip("distributed", reason="Dask is an extra")

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, threads):
        options = ["--no-nanny", "--nthreads", threads, "--local-directory", self._folder]
        return self._start("worker", self.address, *options)

    def _start(self, *arguments):
        return self._stack.enter_context(started("dask", *arguments, *LOOPBACK, **QUIET))


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """Its processes, and others that a test starts, also find the toy scheme as a plug-in."""
    package = tmp_path / "site" / "toy-1.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: toy\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[gr_relay.schemes]\ntoy = toy_scheme\n")
    shutil.copy(TOY, package.parent)
    monkeypatch.setenv("PYTHONPATH", str(package.parent), prepend=os.pathsep)
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


def test_a_cluster_gives_the_same_counts_although_a_worker_is_killed(cluster, tmp_path, capsys):
    ours = {cluster.add_worker(threads=2).pid for _ in range(2)}
    gate = tmp_path / "gate"
    sweep = ["--snr-db", "0:5:15", "--precision", 0.2, *stall_at(10, gate)]
    remote = ["--scheduler", cluster.address, "--format", "json"]
    with started("gr_relay", "simulate", "toy", *sweep, *remote) as process:
        victim = wait_for(lambda: stalled_workers(gate))[0]
        assert victim in ours
        os.kill(victim, signal.SIGKILL)
        (gate / "go").touch()
        printed, notes = process.communicate()
    assert process.returncode == 0, notes
    assert json.loads(printed) == toy_json(capsys, *sweep, "--workers", 1)

    for scheme in ("one-way", TOY):
        far = simulate(scheme, [5, 10], precision=0.2, scheduler=cluster.address)
        assert far.to_dict() == simulate(scheme, [5, 10], precision=0.2, workers=2).to_dict()


@pytest.mark.acceptance
def test_a_cluster_without_workers_ends_the_sweep(cluster, monkeypatch):
    monkeypatch.setattr(workers, "WORKERLESS_SECONDS", 0.5)
    with pytest.raises(RunError, match="no workers"):
        simulate(TOY, 0, scheduler=cluster.address)


@pytest.mark.acceptance
def test_a_lost_scheduler_ends_the_sweep(cluster, tmp_path):
    cluster.add_worker(threads=1)
    sweep = ["--scheduler", cluster.address, *stall_at(2, tmp_path / "gate")]
    with started("gr_relay", "simulate", TOY, *sweep) as process:
        wait_for(lambda: stalled_workers(tmp_path / "gate"))
        cluster.scheduler.kill()
        notes = process.communicate()[1]
    assert process.returncode == 1 and cluster.address in notes and "Traceback" not in notes


def test_an_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            simulate(TOY, 0, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
