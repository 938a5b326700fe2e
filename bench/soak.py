"""A long transfer near the loss threshold: ``bench/soak.py [PACKETS]``, or ``make soak``.

A wrong packet that passed its CRC would spoil the copy, and a leak would show in the memory that
the processes hold after the first tenth of the file and at its end.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

SETTINGS = "waveform=ofdm relay=df channel=awgn path_loss_exponent=0 frame.bytes=24"
SNR_DB = 2.2
FILE_BYTES_PER_PACKET = 14  # what the headers leave of 24
ALLOWED_GROWTH = 1.05


def memory_mb(launcher: int) -> list[float]:
    """The resident memory of the launcher, which holds the air, and of each node."""
    children = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
    pages = [Path(f"/proc/{pid}/statm").read_text().split()[1] for pid in [launcher, *children]]
    return [round(int(count) * 4096 / 1e6, 1) for count in pages]


def soak(packets: int, folder: Path) -> bool:
    content = random.Random(1).randbytes(packets * FILE_BYTES_PER_PACKET)
    file, out = folder / "soak.bin", folder / "out"
    file.write_bytes(content)
    command = [sys.executable, "-m", "gr_relay", "run", "one-way", "--snr-db", str(SNR_DB)]
    command += [word for setting in SETTINGS.split() for word in ("--set", setting)]
    command += ["--send", str(file), "--out", str(out), "--format", "json"]
    memory = []
    with subprocess.Popen(command, stdout=subprocess.PIPE) as run:
        while run.poll() is None:
            time.sleep(1)
            with suppress(OSError):  # the run has just ended
                if sum(part.stat().st_size for part in out.glob(".*.partial")) > len(content) / 10:
                    memory.append(memory_mb(run.pid))
        report = json.loads(run.communicate()[0])
    if run.returncode or not memory:
        print("The run failed, or was too short to watch its memory.")
        return False
    (flow,) = report["flows"]
    identical = Path(flow["received"]).read_bytes() == content
    first, most = memory[0], [max(column) for column in zip(*memory, strict=False)]
    print(f"{flow['packets_sent']:,} packets sent, {flow['packets_lost']:,} lost")
    print(f"{report['air_seconds']:.0f} s of air time; the copy is identical: {identical}")
    print(f"MB in air and nodes: {first} after a tenth, and at most {most} later")
    return identical and all(b <= ALLOWED_GROWTH * a for a, b in zip(first, most, strict=True))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not soak(int(sys.argv[1]) if sys.argv[1:] else 1_000_000, Path(scratch)))
