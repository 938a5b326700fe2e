"""Running the simulator's commands in tests."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from gr_relay.cli.main import main

TOY = str(Path(__file__).with_name("toy_scheme.py"))


def toy_json(capsys, *arguments):
    assert main(["simulate", TOY, "--format", "json", *map(str, arguments)]) == 0
    return json.loads(capsys.readouterr().out)


@contextmanager
def started(module, *arguments, **options):
    """Run a Python module in a process group of its own, and end it afterwards."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen(command, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def stall_at(snr_db, folder):
    folder.mkdir(exist_ok=True)
    return ["--set", f"stall_at_db={snr_db}", "--set", f"note={folder}"]


def stalled_workers(folder):
    return [int(file.name) for file in folder.glob("[0-9]*")]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
