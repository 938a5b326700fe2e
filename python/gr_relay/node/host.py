"""What a node asks of the operating system, the C library and the interpreter."""

import atexit
import ctypes
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's numbers for mallopt
_KEPT_BYTES = 16 << 20


def keep_freed_memory() -> None:
    """Each slot makes and frees buffers. Handed back, their pages would fault again in the next."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_MMAP_THRESHOLD, _KEPT_BYTES)
        mallopt(_TRIM_THRESHOLD, _KEPT_BYTES)


@contextmanager
def lasting_objects() -> Iterator[None]:
    """Python's collector ignores all that exists at the end of this, until the process ends.

    A full collection of the imported modules stops a node for longer than a turnaround.
    """
    atexit.register(gc.unfreeze)  # a USRP's threads end only when its blocks are collected
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def threads_in_batches(wanted: bool) -> Iterator[None]:
    """Threads that start in here finish their work before one that they wake takes their core.

    That saves switches and costs latency, which suits a lockstep air: it waits for the node.
    """
    changed = wanted and os.sched_getscheduler(0) == os.SCHED_OTHER and _schedule(os.SCHED_BATCH)
    try:
        yield
    finally:
        if changed:
            _schedule(os.SCHED_OTHER)


def _schedule(policy: int) -> bool:
    try:
        os.sched_setscheduler(0, policy, os.sched_param(0))
    except OSError:  # some containers forbid it
        return False
    return True
