"""Whole networks through gr-uhd, as a user runs them."""

import subprocess
from pathlib import Path

import pytest
from radio_rig import WITH_PLUG_IN

from air.air_rig import PATIENCE, running
from gr_relay.channel.address import DEFAULT_ADDRESS
from gr_relay.scenario import load_scenario
from netns import in_namespace, isolated
from network_runs import GR_RELAY, command, counters, ending, processes, sets, transfer
from waiting import wait_until

VIRTUAL_USRP = ("--radio", "virtual-usrp")
FAULTS = "radio.inject_overflows=3 radio.inject_late=0.05"
NODES = ("source", "relay", "destination")


def total(report, counter):
    return sum(node[counter] for node in report["nodes"])


def test_a_file_survives_overflows_and_late_bursts_alike_in_every_run(tmp_path):
    first, second = (
        transfer(tmp_path, "one-way", FAULTS, (40_000,), options=(*VIRTUAL_USRP, "--seed", 1))
        for _ in range(2)
    )
    assert total(first, "overflows") and total(first, "late_bursts")
    assert first["flows"][0]["packets_lost"]
    assert first["air_digest"] == second["air_digest"]


def test_a_shared_clock_calibrates_the_radios_delay(tmp_path):
    settings = "relay=df radio.sync=shared-clock radio.loop_delay=90 air.channel=awgn"
    report = transfer(tmp_path, "one-way", settings, options=VIRTUAL_USRP)
    assert counters(report, "destination")["listen_delay"] == pytest.approx(90, abs=2)
    assert total(report, "overflows") == total(report, "late_bursts") == 0


@pytest.mark.acceptance
@pytest.mark.parametrize("faults", ["", FAULTS], ids=["clean", "faults"])
@pytest.mark.parametrize("sync", ["beacon", "shared-clock"])
@pytest.mark.parametrize("relay", ["af", "df"])
def test_a_megabyte_arrives_whole(tmp_path, relay, sync, faults):
    settings = f"relay={relay} radio.sync={sync} {faults}"
    report = transfer(tmp_path, "one-way", settings, (1_000_000,), options=VIRTUAL_USRP)
    for node in report["nodes"]:
        assert bool(node["overflows"]) == bool(node["late_bursts"]) == bool(faults)


@pytest.mark.acceptance
def test_a_relay_with_two_channels_separates_two_senders(tmp_path):
    report = transfer(tmp_path, "scfdma-two-way", FAULTS, (50_000, 40_000), options=VIRTUAL_USRP)
    assert len(report["flows"]) == 2
    assert counters(report, "relay")["overflows"]


@in_namespace
def test_the_hardware_path_runs_with_no_promises_on_a_paced_air(tmp_path):
    """To these nodes the plug-in is any USRP: they know of no air, and nothing waits for them."""
    scenario = tmp_path / "bench.toml"
    tables = [f'[nodes.{n}]\nargs = "type=relay_virtual,node={n}"\n' for n in NODES]
    scenario.write_text(
        'scheme = "one-way"\n[radio]\nfrequency = "2.45 GHz"\nturnaround = 0.1\n' + "".join(tables)
    )
    with running(load_scenario(scenario, ["air.speed=0.5"], on_air=True)):
        report = transfer(tmp_path, scenario, options=("--radio", "usrp"))
    assert all(node["bursts"] and "promises" not in node for node in report["nodes"])


@in_namespace
def test_a_node_ends_when_its_air_does():
    with processes() as start:
        with running(load_scenario("one-way", ["air.speed=0.05"], on_air=True)) as air:
            relay = start(*GR_RELAY, "node", "one-way", "relay", *VIRTUAL_USRP)
            wait_until(lambda: sum("joined" in line for line in air.lines) == 3)
        status, errors = ending(relay)
    assert status == 1
    assert "air" in errors.splitlines()[-1]


@in_namespace
def test_uhd_rx_cfile_captures_a_run_that_decode_reads(tmp_path):
    capture, args = tmp_path / "heard.cfile", "type=relay_virtual,node=relay,listen=1,timeout=0"
    options = ["-a", args, "-r", "1.92M", "-f", "915M", "--lo-offset", "2M", "-N", "1.5M"]
    with processes() as start:
        recorder = start("uhd_rx_cfile", *options, capture, env=WITH_PLUG_IN)
        wait_until(capture.exists)
        report = transfer(tmp_path, "one-way", f"air.address={DEFAULT_ADDRESS}", (150_000,))
        status, errors = ending(recorder)
    assert status == 0, errors

    status, decoded, errors = command("decode", capture, "--rate", "1.92M")
    assert status == 0, errors
    sent = Path(report["flows"][0]["sent"]).read_bytes()
    payloads = [
        bytes.fromhex(packet["payload"]) for packet in decoded["packets"] if packet["crc_ok"]
    ]
    assert sum(len(payload) > 500 and payload[200:500] in sent for payload in payloads) >= 10


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("radio.args=type=relay_absent", "needs an explicit frequency"),
        ("radio.frequency=915M", "needs explicit device arguments"),
        (
            "radio.frequency=915M " + " ".join(f"nodes.{n}.args=type=absent_{n}" for n in NODES),
            "no USRP answers to 'type=absent_",
        ),
    ],
    ids=["frequency", "args", "device"],
)
def test_a_missing_device_or_frequency_gives_status_2_and_one_message(settings, message):
    words = [*GR_RELAY, "run", "one-way", "--radio", "usrp", "--send", __file__, *sets(settings)]
    run = subprocess.run(isolated(words), capture_output=True, text=True, timeout=PATIENCE)
    assert (run.returncode, run.stdout) == (2, "")
    (line,) = (line for line in run.stderr.splitlines() if not line.startswith("Radio defaults"))
    assert message in line
