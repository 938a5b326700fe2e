"""What a worker does: run numbered batches of one point, each from its own random stream."""

from __future__ import annotations

import hashlib
import json
import struct
import threading
import time
import traceback
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal
from weakref import WeakValueDictionary

import numpy as np
from threadpoolctl import threadpool_limits

from gr_relay.scenario import Scenario
from gr_relay.schemes.api.simulation import Metric, Simulation
from gr_relay.sim.tally import Tally, tally
from gr_relay.support.errors import RelayError, RunError

Part = Literal["run", "analyse"]
PARTS: tuple[Part, ...] = ("run", "analyse")
_KEPT_BYTES = 31 << 20


@dataclass(frozen=True)
class Task:
    """Plain data, so that it reaches any process or machine."""

    scenario: str
    """``Scenario.to_dict()`` as JSON."""
    code: str
    """A digest of the scheme's source, so that a lasting worker does not answer with an old one."""
    token: str
    """Finds the sweep's own ``Simulation`` in its process, and in those forked from it."""
    seed: int
    snr_db: float
    part: Part
    batches: range
    batch_size: int
    limit: int
    """The point's last batch is cut short to end at this many trials."""


@dataclass(frozen=True)
class Report:
    batches: list[dict[Metric, Tally]]
    seconds: float


_at_hand: WeakValueDictionary[str, Simulation] = WeakValueDictionary()


def keep_at_hand(simulation: Simulation) -> str:
    """Return a token for tasks. So even a scheme that exists only in a notebook can be run."""
    token = uuid.uuid4().hex
    _at_hand[token] = simulation
    return token


def random_stream(seed: int, snr_db: float, part: Part, batch: int) -> np.random.Generator:
    """Return a batch's stream.

    A point is known by its SNR and not by its position, so it has the same numbers in any sweep,
    and settings that are compared at one SNR meet the same draws as far as they can.
    """
    point = struct.unpack("<II", struct.pack("<d", snr_db + 0.0))
    key = np.random.SeedSequence(seed, spawn_key=(*point, PARTS.index(part), batch))
    return np.random.Generator(np.random.PCG64(key))


def run_task(task: Task) -> Report:
    # Freeing one large block makes glibc keep that much, instead of faulting every batch's
    # arrays in afresh, which would take as long as the signal processing.
    np.empty(_KEPT_BYTES, np.uint8)
    with blaming_scheme(f"at {task.snr_db:g} dB"):
        simulation = _at_hand.get(task.token)
        simulation = simulation or _rebuilt(task.scenario, task.code, threading.get_ident())
        start = time.perf_counter()
        batches = [_run_batch(simulation, task, batch) for batch in task.batches]
    return Report(batches, time.perf_counter() - start)


@contextmanager
def blaming_scheme(when: str) -> Iterator[None]:
    """Turn an exception out of a scheme's code into one line that says where it arose."""
    try:
        yield
    except RelayError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        frame = next(frame for frame in reversed(frames) if "/numpy/" not in frame.filename)
        raise RunError(
            f"the simulation failed {when}: {type(error).__name__}: {error} "
            f"({frame.filename}, line {frame.lineno})"
        ) from error


def code_digest(simulation: Simulation) -> str:
    """Return a digest of a simulation's Python file, or of its folder if that is a package.

    It is taken once, so that it goes on describing the code that this process has loaded.
    """
    return _digest(frozenset(getattr(simulation, part).__code__.co_filename for part in PARTS))


@cache
def _digest(file_names: frozenset[str]) -> str:
    files = set(map(Path, file_names))
    files.discard(Path(Simulation.run.__code__.co_filename))
    for folder in {file.parent for file in files if file.with_name("__init__.py").exists()}:
        files.update((folder.parent if folder.name == "simulation" else folder).glob("*.py"))
        files.update(folder.glob("*.py"))
    sources = sorted(file.read_bytes() for file in files if file.is_file())
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]


def _run_batch(simulation: Simulation, task: Task, batch: int) -> dict[Metric, Tally]:
    trials = min(task.batch_size, task.limit - batch * task.batch_size)
    rng = random_stream(task.seed, task.snr_db, task.part, batch)
    outcomes = getattr(simulation, task.part)(rng, trials, task.snr_db)
    return {metric: tally(metric, outcome, trials) for metric, outcome in outcomes.items()}


@lru_cache(maxsize=16)
def _rebuilt(scenario_json: str, code: str, thread: int) -> Simulation:
    """Kernels hold scratch memory, so each thread of a Dask worker gets its own."""
    scenario = Scenario.from_dict(json.loads(scenario_json))
    simulation = scenario.scheme.simulation(scenario.settings)
    if code_digest(simulation) != code:
        raise RunError(
            f"a worker has other code for {scenario.scheme.name} than this machine: "
            "install the same version everywhere, and restart the workers"
        )
    # Only now is every BLAS loaded that the scheme uses.
    threadpool_limits(1)
    return simulation
