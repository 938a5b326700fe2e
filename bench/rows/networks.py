"""Whole networks: against the clock, per node, and as the work grows."""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

from gr_relay.schemes.registry import scheme_names
from gr_relay.support.vector_targets import active_vector_target
from harness import Row, check
from rows.frames import liquid_receiver_rate

GR_RELAY = [sys.executable, "-m", "gr_relay"]
RATE = 1.92  # MS/s
NODE_TARGETS = {"one-way": 1.5, "mimo-multihop": 0.5}

# A child inherits its parent's peak memory, so a small process starts the one that is measured.
ACCOUNTANT = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)
"""


def _random_file(folder: str, size: int) -> Path:
    path = Path(folder, "random.bin")
    path.write_bytes(random.Random(1).randbytes(size))
    return path


def _run(scheme: str, size: int, *options: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        file = _random_file(folder, size)
        words = ["run", scheme, "--send", str(file), "--out", folder, "--format", "json", *options]
        started = time.monotonic()
        done = subprocess.run([*GR_RELAY, *words], capture_output=True, text=True)
        seconds = time.monotonic() - started
        check(done.returncode == 0, done.stderr)
        report = json.loads(done.stdout)
        copies = [Path(flow["received"]).read_bytes() for flow in report["flows"]]
        check(all(copy == file.read_bytes() for copy in copies), "a copy differs")
    return report | {"command_seconds": seconds}


def network() -> list[Row]:
    report = _run("one-way", 2_000_000)
    speed = RATE * report["air_seconds"] / report["command_seconds"]
    memory = max(node["peak_memory_mb"] for node in report["nodes"])
    return [
        Row("network", speed, RATE, "real time", "MS/s of wall time", target=3),
        Row("goodput", report["goodput"] / 1e3, 350, "budget", "kbit/s", target=1),
        Row("node-memory", memory, 200, "budget", "MB", target=1, lower_is_better=True),
    ]


def busiest_node(scheme: str) -> Row:
    """The median of three turns, in each of which the peer runs and then the network."""
    peers, speeds, memory = [], [], 0.0
    for _ in range(3):
        peers.append(liquid_receiver_rate())
        nodes = _run(scheme, 150_000)["nodes"]
        speeds.append(min(RATE * node["seconds"] / node["cpu_seconds"] for node in nodes))
        memory = max(memory, *(node["peak_memory_mb"] for node in nodes))
    ours, peer = statistics.median(speeds), statistics.median(peers)
    details: dict[str, float | str] = {"memory_mb": memory, "target": active_vector_target()}
    target = NODE_TARGETS.get(scheme, 0.75)
    return Row(
        f"node-{scheme}",
        ours,
        peer,
        "liquid-dsp ofdmflexframesync",
        "MS/s",
        target,
        details=details,
    )


def first_packet() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        words = ["run", "one-way", "--send", str(_random_file(folder, 100_000)), "--out", folder]
        started = time.monotonic()
        with subprocess.Popen(
            [*GR_RELAY, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as run:
            while run.poll() is None and not any(Path(folder).glob(".*.partial")):
                time.sleep(0.005)
            seconds = time.monotonic() - started
            run.communicate()
        check(run.returncode == 0, "the run failed")
    return Row("first-packet", seconds, 3, "budget", "s", target=1, lower_is_better=True)


def _cost(*words: object) -> tuple[float, float]:
    """Return the CPU seconds of a command with its children, and the largest one's peak in MB."""
    command = [sys.executable, "-S", "-c", ACCOUNTANT, *GR_RELAY, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True)
    check(done.returncode == 0, done.stderr)
    seconds, megabytes = map(float, done.stdout.split())
    return seconds, megabytes


def _growth(name: str, small: tuple[float, float], large: tuple[float, float]) -> list[Row]:
    tenth = "a tenth of the work"
    return [
        Row(f"{name}-time", large[0], 10 * small[0], f"10 x {tenth}", "CPU-s", 0.95, True),
        Row(f"{name}-memory", large[1], small[1], tenth, "MB", 0.95, True),
    ]


def growth_with_file() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        costs = [
            _cost("run", "one-way", "--send", _random_file(folder, size), "--out", folder)
            for size in (300_000, 3_000_000)
        ]
    return _growth("growth-file", *costs)


def growth_with_trials() -> list[Row]:
    words = ["simulate", "one-way", "--snr-db", 10, "--workers", 1, "--metric", "ber", "--trials"]
    return _growth("growth-trials", *(_cost(*words, trials) for trials in (30_000, 300_000)))


def growth_with_recording() -> list[Row]:
    costs = []
    for size in (100_000, 1_400_000):  # ten times the air time, start and end included
        with tempfile.TemporaryDirectory() as folder:
            _run("one-way", size, "--record", folder)
            costs.append(_cost("decode", Path(folder, "destination.sigmf-meta")))
    return _growth("growth-recording", *costs)


ROWS = {
    "network": network,
    "first-packet": first_packet,
    "growth-file": growth_with_file,
    "growth-trials": growth_with_trials,
    "growth-recording": growth_with_recording,
} | {f"node-{scheme}": partial(busiest_node, scheme) for scheme in scheme_names()}
