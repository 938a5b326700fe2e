"""Where batches run: in this process, on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Self

from threadpoolctl import threadpool_limits

from gr_relay.sim.batches import Report, Task, run_task
from gr_relay.support.errors import InputError, RelayError, RunError

MOST_WORKERS = 1024
CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 60.0
"""How long a cluster may be without workers before the sweep gives up."""


class Workers:
    """Runs tasks in the calling process. Subclasses spread them out."""

    task_seconds = 0.1
    """Long enough to hide the cost of a hand-over, short enough to waste little at a stop."""

    def __enter__(self) -> Self:
        self._blas = threadpool_limits(1)
        return self

    def __exit__(self, *_: object) -> None:
        self._blas.restore_original_limits()

    def capacity(self) -> int:
        """Return how many tasks to keep under way. The sweep asks often."""
        return 1

    def submit(self, task: Task) -> Future[Report]:
        future: Future[Report] = Future()
        future.set_result(run_task(task))
        return future

    def finished(self, futures: Iterable[Future[Report]]) -> Iterable[Future[Report]]:
        """Return those that are done, after a short wait if none is."""
        return wait(futures, timeout=0.25, return_when=FIRST_COMPLETED).done

    @contextmanager
    def explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except RelayError:
            raise
        except Exception as error:  # Dask's failures have no common class
            raise RunError(self._cause(error)) from error

    def _cause(self, error: Exception) -> str:
        if isinstance(error, BrokenExecutor):
            return "a worker died, perhaps for lack of memory: try fewer workers"
        return f"the workers could not run a batch: {error!r}"


class Processes(Workers):
    """Forked, so they start at once, and a script that calls us needs no main guard."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __enter__(self) -> Self:
        context = multiprocessing.get_context("fork")
        self._dismissed, self._dismiss = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self._count, context, self._start_worker)
        return super().__enter__()

    def __exit__(self, *_: object) -> None:
        self._dismiss.send_bytes(b"")
        self._pool.shutdown()
        self._dismiss.close()
        self._dismissed.close()
        super().__exit__()

    def capacity(self) -> int:
        return 2 * self._count

    def submit(self, task: Task) -> Future[Report]:
        return self._pool.submit(_run_until_dismissed, task)

    def _start_worker(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        self._dismiss.close()
        _between_tasks.acquire()
        threading.Thread(target=self._leave_when_dismissed, daemon=True).start()

    def _leave_when_dismissed(self) -> None:
        """Drop the task in hand when the sweep ends, or when its process is killed."""
        multiprocessing.connection.wait([self._dismissed])
        _between_tasks.acquire(timeout=1)
        os._exit(0)


_between_tasks = threading.Lock()
"""Keeps a worker from leaving with half a report sent, for which the pool would wait forever."""


def _run_until_dismissed(task: Task) -> Report:
    _between_tasks.release()
    try:
        return run_task(task)
    finally:
        _between_tasks.acquire()


class Cluster(Workers):
    """A Dask cluster, which itself runs again what a lost worker held."""

    task_seconds = 0.5

    def __init__(self, address: str) -> None:
        self._address = address
        self._threads = 0
        self._asked = self._last_worker = float("-inf")

    def __enter__(self) -> Self:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'gr-relay[dask]'") from None
        for name in ("distributed.client", "distributed.batched", "tornado.application"):
            logging.getLogger(name).setLevel(logging.CRITICAL)  # we report a loss, in one line
        try:
            self._client = Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"no Dask scheduler answers at {self._address} ({error}): "
                "start one with `dask scheduler`, and give the address that it prints"
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self._last_worker = time.monotonic()
        return super().__enter__()

    def __exit__(self, *_: object) -> None:
        self._client.close()
        super().__exit__()

    def capacity(self) -> int:
        now = time.monotonic()
        if now - self._asked > 1:
            self._asked, self._threads = now, self._count_threads()
        if self._threads:
            self._last_worker = now
        elif now - self._last_worker > WORKERLESS_SECONDS:
            raise RunError(
                f"the Dask scheduler at {self._address} has had no workers for "
                f"{WORKERLESS_SECONDS:g} s: start some with `dask worker {self._address}`"
            )
        return 2 * max(self._threads, 1)

    def submit(self, task: Task) -> Future[Report]:
        return self._executor.submit(run_task, task)

    def _count_threads(self) -> int:
        with self.explaining_failure():
            return sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())

    def _cause(self, error: Exception) -> str:
        return (
            f"the Dask cluster at {self._address} failed with {error!r}: see that its scheduler "
            "still runs, and that its workers have this gr-relay"
        )


def open_workers(count: int | None = None, scheduler: str | None = None) -> Workers:
    """Return a context manager: ``count`` processes (default: all cores), or a cluster."""
    if scheduler is not None:
        if count is not None:
            raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
        return Cluster(scheduler)
    count = len(os.sched_getaffinity(0)) if count is None else count
    if not 1 <= count <= MOST_WORKERS:
        raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {count}")
    return Workers() if count == 1 else Processes(count)
