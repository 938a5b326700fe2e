"""Running networks as a user does: through the command, in processes of their own."""

import json
import random
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import netns

GR_RELAY = [sys.executable, "-m", "gr_relay"]


def sets(settings):
    """Turn "a=1 b=2" into --set options."""
    return [word for setting in settings.split() for word in ("--set", setting)]


def random_files(folder, *sizes):
    files = [folder / f"file{index}.bin" for index in range(len(sizes))]
    for index, (file, size) in enumerate(zip(files, sizes, strict=True)):
        file.write_bytes(random.Random(index).randbytes(size))
    return files


def command(*words):
    """Return the exit status, the JSON object and standard error."""
    words = [*GR_RELAY, *map(str, words), "--format", "json"]
    if any("usrp" in word for word in words):
        words = netns.isolated(words)
    done = subprocess.run(words, capture_output=True, text=True, timeout=280)
    return done.returncode, json.loads(done.stdout), done.stderr


def transfer(folder, scenario, settings="", sizes=(20_000,), snr_db=30, options=()):
    """Send one random file per size, check that every flow arrives whole, return the report."""
    files = random_files(folder, *sizes)
    sends = [word for file in files for word in ("--send", file)]
    status, report, errors = command(
        "run",
        scenario,
        *sets(settings),
        "--snr-db",
        snr_db,
        *sends,
        "--out",
        folder / "out",
        *options,
    )
    assert status == 0, errors
    for index, flow in enumerate(report["flows"]):
        assert flow["complete"]
        assert Path(flow["received"]).read_bytes() == files[index % len(files)].read_bytes()
    return report


def measure(scenario, settings="", snr_db="20", packets=100, options=()):
    """Return the points of a measurement."""
    status, result, errors = command(
        "measure", scenario, *sets(settings), "--snr-db", snr_db, "--packets", packets, *options
    )
    assert status == 0, errors
    return result["points"]


def counters(report, name):
    return next(node for node in report["nodes"] if node["name"] == name)


@contextmanager
def processes():
    """Yield a function that starts a command; whatever still runs at the end is killed."""
    started = []

    def start(*words, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(list(map(str, words)), **pipes | options))
        return started[-1]

    try:
        yield start
    finally:
        for process in started:
            process.kill()
            process.communicate()


def ending(process, seconds=120):
    """Wait for a process; return its status and standard error."""
    _, errors = process.communicate(timeout=seconds)
    return process.returncode, errors
