"""The instruction sets that the kernels are built for, and a way to run on each of them."""

from collections.abc import Iterator
from contextlib import contextmanager

from gr_relay.bindings.waveforms import active_vector_target, force_vector_target, vector_targets

__all__ = ["active_vector_target", "vector_target", "vector_targets"]


@contextmanager
def vector_target(name: str) -> Iterator[None]:
    """Run every Highway kernel of this process on one of ``vector_targets()``.

    That list has the best first and portable C++ last. Enter and leave while no kernel runs.
    """
    previous = active_vector_target()
    force_vector_target(name)
    try:
        yield
    finally:
        force_vector_target(previous)
