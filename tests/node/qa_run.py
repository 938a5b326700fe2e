"""``gr-relay run``, end to end."""

import json
import os
import signal
from pathlib import Path

import pytest

from network_runs import (
    GR_RELAY,
    command,
    counters,
    ending,
    processes,
    random_files,
    sets,
    transfer,
)
from waiting import wait_until

EQUAL_HOPS = "path_loss_exponent=0"
FORMS = [f"waveform={w} relay={r}" for w in ("fbmc", "ofdm", "scfdma") for r in ("af", "df")]


@pytest.mark.parametrize("form", FORMS)
def test_a_file_crosses_the_relay(tmp_path, form):
    report = transfer(tmp_path, "one-way", f"{form} {EQUAL_HOPS}", snr_db=25)
    assert len({node["pid"] for node in report["nodes"]} - {os.getpid()}) == 3
    assert report["air_samples"] >= report["air_seconds"] * 1.92e6 * 0.999


@pytest.mark.acceptance
@pytest.mark.parametrize("form", FORMS)
def test_a_megabyte_crosses_the_relay(tmp_path, form):
    transfer(tmp_path, "one-way", f"{form} {EQUAL_HOPS}", [1_000_000], snr_db=25)


@pytest.mark.acceptance
def test_goodput_with_the_defaults(tmp_path):
    report = transfer(tmp_path, "one-way", sizes=[1_000_000])
    assert 350e3 < 8e6 / report["air_seconds"] < 540e3
    assert report["goodput"] == pytest.approx(8e6 / report["air_seconds"])


@pytest.mark.parametrize("size", [0, 1])
def test_the_smallest_files_arrive(tmp_path, size):
    transfer(tmp_path, "one-way", EQUAL_HOPS, [size], snr_db=25)


@pytest.mark.parametrize(
    "settings",
    [
        "relay=none modulation=64qam frame.code=none channel=awgn",
        "subcarriers=64 relay_gain=fixed modulation=8psk frame.bytes=100",
        "relay=df stages=3 relay_stages=2 channel=etu timing_offset=4 modulation=16qam",
        "waveform=scfdma equalizer=mmse radio.sync=shared-clock radio.turnaround=5ms",
        "air.ppm=20 air.doppler_hz=5",
    ],
)
def test_other_settings_carry_a_file(tmp_path, settings):
    transfer(tmp_path, "one-way", settings, [10_000])


def test_nodes_learn_the_delay_of_a_long_path_over_the_air(tmp_path):
    settings = "channel=awgn relay=df links.source.relay.delay=100.25"
    report = transfer(tmp_path, "one-way", settings)
    assert counters(report, "relay")["timing_advance"] == pytest.approx(200.5, abs=0.5)
    # The destination takes its time from the relay's early bursts, so it must answer as much later.
    assert counters(report, "destination")["timing_advance"] == pytest.approx(-200.5, abs=0.5)


def test_each_hop_reports_the_snr_of_its_link(tmp_path):
    report = transfer(tmp_path, "one-way", "channel=awgn relay=df relay_position=0.25", snr_db=10)
    # 10 dB - 25 log10(d) for d = 0.25 and 0.75
    assert [hop["snr_db"] for hop in report["hops"]] == pytest.approx([25.05, 13.12], abs=0.5)
    assert report["flows"][0]["packets_lost"] == 0


@pytest.mark.parametrize("relay", ["af", "df"])
def test_the_direct_link_carries_the_file_when_the_relay_is_cut_off(tmp_path, relay):
    cuts = "links.source.relay.cut=on links.relay.destination.cut=on"
    transfer(tmp_path, "one-way", f"relay={relay} direct_link=on {cuts}")


@pytest.mark.parametrize(
    ("settings", "snr_db", "hop"),
    [
        ("links.source.relay.cut=on links.relay.destination.cut=on", 30, "source -> relay"),
        ("links.relay.destination.cut=on", 30, "relay -> destination"),
        ("", -20, "source -> relay"),
        ("channel=awgn relay=df modulation=64qam", 0, "source -> relay"),
    ],
)
def test_a_hopeless_run_ends_by_itself_and_says_where(tmp_path, settings, snr_db, hop):
    (file,), out = random_files(tmp_path, 20_000), tmp_path / "out"
    options = [*sets(f"{settings} frame.timeout=1"), "--snr-db", snr_db]
    status, report, errors = command("run", "one-way", *options, "--send", file, "--out", out)
    assert status == 1
    assert (report["flows"][0]["complete"], report["flows"][0]["received"]) == (False, None)
    line = next(line for line in errors.splitlines() if f"{hop}: lost" in line)
    assert ("the payload's CRC" if snr_db == 0 else "at detection") in line
    assert list(out.iterdir()) == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--send", "absent.bin"], "absent.bin: No such file"),
        (sets("active_subcarriers=2"), "lower frame.bytes"),
        (["--set", "duplex=full"], "Use duplex=half"),
        (["--set", "csi=perfect"], "radios estimate"),
        (["--radio", "usrp", *sets("radio.frequency=915M radio.args=type=none")], "both name"),
        (["--send", __file__, "--send", __file__], "only 1 flow"),
        (["--send", __file__, "--out", __file__], "it is a file"),
    ],
)
def test_bad_input_is_refused_before_anything_starts(words, cause):
    status, _, errors = command("run", "one-way", *words)
    assert status == 2
    assert cause in errors and "Traceback" not in errors


@pytest.mark.parametrize(("relay", "warnings"), [("af", 1), ("df", 0)])
def test_a_prefix_that_two_amplified_hops_exceed_is_warned_of(tmp_path, relay, warnings):
    options = sets(f"waveform=ofdm cyclic_prefix=16 relay={relay} air.channel=etu")
    _, _, errors = command("run", "one-way", *options, "--send", __file__, "--out", tmp_path)
    assert errors.count("prefix") == warnings
    assert (
        errors.count("prefix is 16 samples, but the channel in slot 'relay' is 20 long") == warnings
    )


def test_a_recording_has_one_annotation_for_each_burst_with_or_without_a_header(tmp_path):
    for scheme, slot in (("one-way", "source"), ("scfdma-two-way", "uplink")):
        folder = tmp_path / scheme
        report = transfer(tmp_path, scheme, sizes=[3000], options=["--record", folder])
        annotations = json.loads((folder / "relay.sigmf-meta").read_text())["annotations"]
        data = [a for a in annotations if not a["core:label"].startswith("control")]
        assert len(data) == counters(report, "relay")["bursts_heard"][slot]["stages"]["ok"] > 2


def start_long_run(start, folder):
    """Return the launcher and its nodes' process ids, once data is arriving."""
    (file,), out = random_files(folder, 20_000_000), folder / "out"
    environment = os.environ | {"TMPDIR": str(folder)}
    run = start(*GR_RELAY, "run", "one-way", "--send", file, "--out", out, env=environment)
    wait_until(lambda: list(out.glob(".*.partial")))
    pids = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
    names = [Path(f"/proc/{pid}/cmdline").read_text().split("\0")[-2] for pid in pids]
    return run, dict(zip(names, map(int, pids), strict=True))


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_ctrl_c_leaves_no_process_socket_or_file(tmp_path):
    with processes() as start:
        run, nodes = start_long_run(start, tmp_path)
        run.send_signal(signal.SIGINT)
        status, errors = ending(run)
    assert status == 130 and "Traceback" not in errors
    assert not any(map(is_running, nodes.values()))
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["file0.bin", "out"]


def test_no_node_outlives_a_killed_launcher(tmp_path):
    with processes() as start:
        run, nodes = start_long_run(start, tmp_path)
        run.kill()
        wait_until(lambda: not any(map(is_running, nodes.values())))
    assert list((tmp_path / "out").iterdir()) == []


def test_a_killed_node_is_named(tmp_path):
    with processes() as start:
        run, nodes = start_long_run(start, tmp_path)
        os.kill(nodes["relay"], signal.SIGKILL)
        status, errors = ending(run)
    assert status == 1 and "relay ended with signal 9" in errors
    assert not any(map(is_running, nodes.values()))
    assert list((tmp_path / "out").iterdir()) == []


def test_two_runs_at_once_do_not_meet(tmp_path):
    files = random_files(tmp_path, 50_000, 50_000)
    with processes() as start:
        runs = [
            start(*GR_RELAY, "run", "one-way", "--send", f, "--out", tmp_path / "out")
            for f in files
        ]
        assert [ending(run)[0] for run in runs] == [0, 0]
    for file in files:
        assert (tmp_path / "out" / file.name).read_bytes() == file.read_bytes()
