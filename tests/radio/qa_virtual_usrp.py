"""The plug-in's analogue side, and UHD's own programs on it."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from radio_rig import NOISE, WITH_PLUG_IN, assert_heard, exchange, qpsk

from air.air_rig import CLEAN, PACED, PATIENCE, RATE, join, read, running, scenario_of
from gr_relay.bindings.air import Role
from netns import in_namespace, isolated


def uhd_example(name):
    for folder in ("/usr/libexec/uhd", "/usr/lib/uhd", "/usr/local/lib/uhd"):
        if (path := Path(folder, "examples", name)).exists():
            return path
    return pytest.skip(f"UHD's example {name} is not installed")


def call(command):
    return subprocess.run(
        list(map(str, command)), env=WITH_PLUG_IN, capture_output=True, text=True, timeout=PATIENCE
    )


def test_uhd_usrp_probe_lists_it():
    probe = call(isolated(["uhd_usrp_probe", "--args", "type=relay_virtual,channels=3"]))
    assert probe.returncode == 0, probe.stderr
    assert "gr-relay virtual USRP" in probe.stdout
    assert probe.stdout.count("RX Frontend") == probe.stdout.count("TX Frontend") == 3


def test_a_bad_device_argument_is_named():
    probe = call(isolated(["uhd_usrp_probe", "--args", "type=relay_virtual,inject_late=2"]))
    assert probe.returncode != 0
    assert "inject_late=2 must be a number from 0 to 1" in probe.stderr


@in_namespace
def test_gains_add_up_and_the_converters_round_and_clip():
    burst = np.concatenate([qpsk(1, 1000) / 10, np.full(200, 0.5 - 0.5j)])
    _, b = exchange([(0, burst)], 1200, {"tx_gain": 20}, {"rx_gain": 14, "loop_delay": 0})
    gain = 10 ** ((20 + 14 - 20) / 20)
    assert_heard(b.heard[0, :1000], gain * burst[:1000])
    assert np.all(np.maximum(abs(b.heard.real), abs(b.heard.imag))[0, 1000:] == 1)
    assert b.counters["clipped_samples"] == 200
    levels = 32767 * b.heard.real
    np.testing.assert_allclose(levels, np.round(levels), atol=0.01)

    _, b = exchange([(0, np.full(100, 3 + 0.5j))], 100, b={"kind": "virtual"})
    assert_heard(b.heard[0], np.full(100, 1 + 0.5j))


@in_namespace
def test_offset_tuning_moves_dc_out_of_the_band_and_mistuning_shifts_the_signal():
    def spectrum(result):
        return np.abs(np.fft.fft(result.heard[0, 100:2020])) / 1920  # 1 kHz a bin

    tuned, beside = exchange([], 2100, b={"lo_offset": 100e3})
    assert spectrum(tuned).max() < 2e-4
    assert spectrum(beside)[100] == pytest.approx(0.01, rel=0.02)

    _, b = exchange(
        [(0, np.full(2100, 0.2))], 2100, {"frequency": 915.03e6}, {"frequency": 915.01e6}
    )
    assert spectrum(b)[20] == pytest.approx(0.2, rel=0.01)


@in_namespace
def test_uhds_tx_samples_from_file_sends_on_a_paced_air(tmp_path):
    burst = qpsk(1, 5000)
    levels = np.round(32767 * burst.view(np.float32)).astype(np.int16)
    levels.tofile(tmp_path / "burst")
    with running(scenario_of(settings=CLEAN | PACED | {"air.speed": 0.2})) as air:
        listener = join(air, "b", Role.source, buffer_seconds=10)
        options = {
            "args": f"type=relay_virtual,air={air.address},node=a",
            "file": tmp_path / "burst",
            "rate": RATE,
            "freq": 915e6,
        }
        words = [f"--{key}={value}" for key, value in options.items()]
        sender = call([uhd_example("tx_samples_from_file"), *words])
        assert sender.returncode == 0, sender.stderr
        while not (loud := np.abs(heard := read(listener, 1 << 15).samples[0]) > NOISE).any():
            pass
        heard = np.concatenate([heard, read(listener, 5000).samples[0]])[np.argmax(loud) :]
    assert_heard(heard[:5000], burst)


@in_namespace
def test_uhds_rx_timed_samples_starts_at_the_time_asked_for():
    with running(scenario_of(settings=PACED)) as air:
        args = f"--args=type=relay_virtual,air={air.address},node=a"
        options = ["--rate=1.92e6", "--secs=0.25", "--nsamps=1000"]
        receiver = call([uhd_example("rx_timed_samples"), args, *options])
    assert receiver.returncode == 0, receiver.stderr
    packets = re.findall(r"Received packet: (\d+) samples, 0 full secs, (\S+)", receiver.stdout)
    assert packets[0][1] == "0.250000"
    assert sum(int(count) for count, _ in packets) == 1000
