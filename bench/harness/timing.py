"""CPU time of jobs that take turns."""

import statistics
import time
from collections.abc import Callable

TURN_SECONDS = 0.02


def cpu_seconds(*jobs: Callable[[], object], rounds: int = 21) -> list[float]:
    """Return the median CPU time of one call of each job, over all threads of this process.

    The jobs take turns, so a change in the machine's load or clock meets them alike. In its turn
    a job is called until ``TURN_SECONDS`` have passed. A first round warms up and does not count.
    """
    turns = [[_turn(job) for job in jobs] for _ in range(1 + rounds)]
    return [statistics.median(times) for times in zip(*turns[1:], strict=True)]


def _turn(job: Callable[[], object]) -> float:
    start, calls, spent = time.process_time(), 0, 0.0
    while spent < TURN_SECONDS:
        job()
        calls += 1
        spent = time.process_time() - start
    return spent / calls
