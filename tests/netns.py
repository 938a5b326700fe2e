"""Network namespaces with only loopback, so that no test can find or disturb a real USRP.

Decorate a test with `in_namespace`, or start one command through `isolated`. Both skip the test
where the system refuses namespaces.
"""

import fcntl
import functools
import os
import signal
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
    """Return the command line that runs `command` in a namespace: the test's, or a new one."""
    import pytest  # the launcher below starts faster without it

    if _INSIDE in os.environ:
        return list(map(str, command))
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
        status, output = _run_and_clear_up(
            isolated([sys.executable, "-m", "pytest", *options, node]),
            os.environ | {_INSIDE: "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        )
        if status:
            pytest.fail(f"status {status}\n{output}", pytrace=False)
        if "1 passed" not in output:
            pytest.skip(output)
        return None

    return wrapper


def _run_and_clear_up(command, environment):
    """After a time-out or Ctrl-C, end what the command has started too."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as child:
        try:
            output, _ = child.communicate()
        except BaseException:
            os.killpg(child.pid, signal.SIGKILL)
            raise
    return child.returncode, output


def _raise_loopback():
    set_flags, up = 0x8914, 0x1  # SIOCSIFFLAGS, IFF_UP
    with socket.socket() as handle:
        fcntl.ioctl(handle, set_flags, struct.pack("16sH22x", b"lo", up))


if __name__ == "__main__":
    _raise_loopback()
    os.execvp(sys.argv[1], sys.argv[1:])
