"""What a benchmark needs.

Each file in ``bench/rows/`` has a table ``ROWS`` from a name to a function. That function takes no
argument, checks the output of both sides, and returns a :class:`Row` or a list of them. Every file
is imported to find the names, so slow or optional imports belong inside the functions.
"""

from harness.drivers import load_driver
from harness.row import Row, check
from harness.timing import cpu_seconds

__all__ = ["Row", "check", "cpu_seconds", "load_driver"]
