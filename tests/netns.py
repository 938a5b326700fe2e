"""Network namespaces with only loopback, so that no test can find or disturb a real USRP.

Decorate a test with `in_namespace`, or start one command through `isolated`. Both skip the test
where the system refuses namespaces.
"""

import fcntl
import functools
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path

_INSIDE = "GR_RELAY_TEST_NAMESPACE"
_LAUNCHER = ["unshare", "-rn", sys.executable, "-S", __file__]


@functools.cache
def _refusal():
    try:
        trial = subprocess.run([*_LAUNCHER, "true"], capture_output=True, text=True)
    except FileNotFoundError:
        return "unshare is not installed"
    return f"{trial.stderr.strip()} (status {trial.returncode})" if trial.returncode else None


def isolated(command):
    """Return the command line that runs `command` in a namespace of its own."""
    import pytest  # the launcher below starts faster without it

    if _refusal():
        pytest.skip(f"needs a network namespace: {_refusal()}")
    return [*_LAUNCHER, *map(str, command)]


def in_namespace(test):
    """Run this test in a child pytest, which shares one namespace with all that it starts."""
    import pytest

    @functools.wraps(test)
    def wrapper(*args, **kwargs):
        if _INSIDE in os.environ:
            return test(*args, **kwargs)
        name = os.environ["PYTEST_CURRENT_TEST"].removesuffix(" (call)").split("::", 1)[1]
        node = f"{Path(sys.modules[test.__module__].__file__)}::{name}"
        options = ["-q", "-m", "", "-p", "pytest_timeout", "-p", "no:cacheprovider", "-rs"]
        child = subprocess.run(
            isolated([sys.executable, "-m", "pytest", *options, node]),
            env=os.environ | {_INSIDE: "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if child.returncode:
            pytest.fail(f"status {child.returncode}\n{child.stdout}", pytrace=False)
        if "1 passed" not in child.stdout:
            pytest.skip(child.stdout)
        return None

    return wrapper


def _raise_loopback():
    set_flags, up = 0x8914, 0x1  # SIOCSIFFLAGS, IFF_UP
    with socket.socket() as handle:
        fcntl.ioctl(handle, set_flags, struct.pack("16sH22x", b"lo", up))


if __name__ == "__main__":
    _raise_loopback()
    os.execvp(sys.argv[1], sys.argv[1:])
