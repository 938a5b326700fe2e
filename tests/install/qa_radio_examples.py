"""Source, relay and destination on stock ZMQ and UHD blocks, as three processes."""

import itertools
import json
import sys
import time

import pytest

from gr_relay.support import paths
from grc_programs import compiled, headless
from netns import in_namespace
from network_runs import GR_RELAY, processes, random_files, sets

ROLES = ("source", "relay", "destination")
PACKET_BYTES = 200


def programs_of(kind, folder):
    made = compiled([paths.examples() / kind / f"{role}.grc" for role in ROLES], folder)
    return {file.stem: [sys.executable, program] for file, program in made.items()}


def counters_of(process):
    printed, errors = process.communicate(timeout=90)
    assert process.returncode == 0, printed + errors
    return json.loads(printed.splitlines()[-1])


def over_zmq(folder, order, size, protocol, pause):
    (file,), programs = random_files(folder, size), programs_of("zmq", folder)
    first, second = f"ipc://{folder}/first", f"ipc://{folder}/second"
    options = {
        "source": ["--send", file, "--tx-address", first],
        "relay": ["--protocol", protocol, "--rx-address", first, "--tx-address", second],
        "destination": ["--out", folder / "received", "--rx-address", second],
    }
    with processes() as start:
        started = {}
        for role in order:
            started[role] = start(*programs[role], *options[role], env=headless())
            time.sleep(pause)
        forwarded = counters_of(started["relay"])["forwarded"]
        assert forwarded == counters_of(started["destination"])["ok"] == size // PACKET_BYTES + 1
        assert started["source"].wait(60) == 0
    assert (folder / "received").read_bytes() == file.read_bytes()


def test_a_file_crosses_zmq_to_its_last_byte(tmp_path):
    over_zmq(tmp_path, ROLES, 100_001, "af", 0)


@pytest.mark.acceptance
@pytest.mark.parametrize("order", list(itertools.permutations(ROLES)), ids=" ".join)
def test_a_megabyte_crosses_zmq_in_any_order_of_starting(tmp_path, order):
    over_zmq(tmp_path, order, 1_000_000, "df", 4)


@pytest.mark.acceptance
@pytest.mark.parametrize("size", [10, 5000, 20_000, 50_000, 100_000])
def test_a_file_of_any_size_waits_for_a_late_destination(tmp_path, size):
    over_zmq(tmp_path, ROLES, size, "df", 4)


def over_uhd(folder, protocol, packets, hold=(), gap=()):
    (file,) = random_files(folder, packets * PACKET_BYTES - 1)
    programs, air = programs_of("uhd", folder), f"ipc://{folder}/air"
    variables = headless() | {"UHD_MODULE_PATH": str(paths.uhd_module())}
    options = {
        "destination": ["--out", folder / "received"],
        "relay": ["--protocol", protocol, *hold],
        "source": ["--send", file, *gap],
    }
    settings = f"air.address={air} channel=awgn path_loss_exponent=0"
    with processes() as start:
        medium = start(*GR_RELAY, "air", "one-way", *sets(settings), "--snr-db", 25)
        started = {}
        for role, words in options.items():
            device = f"type=relay_virtual,node={role},air={air}"
            started[role] = start(*programs[role], *words, "--args", device, env=variables)
            if role != "source":  # a paced air waits for nobody
                next(line for line in medium.stderr if f"source of node '{role}' joined" in line)
        relay, destination = counters_of(started["relay"]), counters_of(started["destination"])
    assert (relay["frames"], relay["forwarded"], relay["late"]) == (packets, packets, 0)
    assert (destination["ok"], destination["repeats"]) == (packets, 0)
    assert (folder / "received").read_bytes() == file.read_bytes()


@in_namespace
def test_packets_cross_virtual_usrps_with_time_to_spare(tmp_path):
    over_uhd(tmp_path, "af", 4, ["--hold", 0.5], ["--gap", 0.6])


@pytest.mark.acceptance
@pytest.mark.parametrize("protocol", ["af", "df"])
@in_namespace
def test_200_packets_cross_virtual_usrps_each_once_and_none_late(tmp_path, protocol):
    over_uhd(tmp_path, protocol, 200)
