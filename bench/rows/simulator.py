"""The simulator beside Sionna: uncoded QPSK on OFDM over EVA fading, with known channels."""

import json
import os
import statistics
import subprocess
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gr_relay.support.errors import InputError
from harness import Row, check
from harness.drivers import BUILT, ROOT

FFT_SIZE, USED, PREFIX, SYMBOLS, SNR_DB = 128, 72, 32, 14, 10
OUR_TRIALS = 10_000
PEER_BATCHES = (16, 64, 256, 1024)
ROUNDS = 7


class Turn(NamedTuple):
    seconds: float
    bits: int
    errors: int

    @property
    def mbps(self) -> float:
        return self.bits / self.seconds / 1e6


def _peer_python() -> Path:
    python = Path(os.environ.get("SIONNA_PYTHON", BUILT / "sionna" / "bin" / "python"))
    if not python.exists():
        raise InputError(
            "Sionna needs an environment of its own; set SIONNA_PYTHON to its Python, or run: "
            f"python3 -m venv {BUILT}/sionna && "
            f"{BUILT}/sionna/bin/pip install sionna-no-rt==2.2.0 torch==2.13.0"
        )
    return python


def _ours(seed: int) -> Turn:
    """The whole of ``gr_relay.simulate``, with one-way's frames as long as the peer's."""
    from gr_relay import simulate
    from gr_relay.schemes.one_way import SCHEME, OneWaySettings, OneWaySimulation

    def with_long_frames(settings: OneWaySettings) -> OneWaySimulation:
        simulation = OneWaySimulation(settings)
        simulation.symbols = SYMBOLS
        return simulation

    scheme = replace(SCHEME, simulation=with_long_frames)
    settings = {"waveform": "ofdm", "relay": "none", "direct_channel": "single", "channel": "eva"}
    settings |= {"subcarriers": FFT_SIZE, "active_subcarriers": USED, "cyclic_prefix": PREFIX}
    start = time.process_time()
    run = simulate(scheme, SNR_DB, settings, metrics="ber", trials=OUR_TRIALS, seed=seed, workers=1)
    return Turn(time.process_time() - start, int(run["ber_count"][0]), int(run["ber_errors"][0]))


def _ask(peer: subprocess.Popen[str], batch: int, domain: str) -> Turn:
    assert peer.stdin and peer.stdout
    print(json.dumps([batch, domain]), file=peer.stdin, flush=True)
    answer = peer.stdout.readline()
    check(answer, "Sionna's side ended early; its message is above")
    return Turn(*json.loads(answer))


def _checked_rate(name: str, turns: tuple[Turn, ...]) -> float:
    snr = 10 ** (SNR_DB / 10)
    exact = (1 - (snr / (2 + snr)) ** 0.5) / 2
    ber = sum(turn.errors for turn in turns) / sum(turn.bits for turn in turns)
    check(abs(ber / exact - 1) < 0.06, f"{name}: a bit error rate of {ber:.4f}, not {exact:.4f}")
    return statistics.median(turn.mbps for turn in turns)


def simulator() -> Row:
    from gr_relay.channel.profiles import delay_profile

    link = {"fft_size": FFT_SIZE, "used": USED, "prefix": PREFIX, "symbols": SYMBOLS}
    link |= {"snr_db": SNR_DB, "tap_powers": delay_profile("eva").tap_powers(1.92e6).tolist()}
    command = [_peer_python(), "-I", ROOT / "bench" / "drivers" / "sionna_link.py"]
    domains = ("time", "frequency")
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        print(json.dumps(link), file=peer.stdin)
        best = {d: max(PEER_BATCHES, key=lambda n, d=d: _ask(peer, n, d).mbps) for d in domains}
        rounds = [[_ours(s), *(_ask(peer, best[d], d) for d in domains)] for s in range(ROUNDS)]
    names = ("gr-relay", "Sionna in time", "Sionna in frequency")
    ours, in_time, in_frequency = map(_checked_rate, names, zip(*rounds, strict=True))
    details = {"peer_without_waveform_mbps": in_frequency, "ratio_to_that": ours / in_frequency}
    return Row("simulator", ours, in_time, "Sionna", "Mbit/s", target=10, details=details)


ROWS = {"simulator": simulator}
