"""What users stored with a release still opens whole."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from offered import flat

import gr_relay
from network_runs import command

RELEASES = sorted(Path(__file__).parent.glob("releases/*"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def stored(release, name):
    return json.loads((release / "offered-stored.json").read_text())[name]


def is_within(then, now):
    then, now = flat(then), flat(now)
    return then == {key: now.get(key, "missing") for key in then}


def test_a_scenario_means_what_it_meant(release):
    scenario = gr_relay.load_scenario(release / "scenario.toml")
    assert is_within(stored(release, "scenario"), scenario.to_dict())


@pytest.mark.parametrize("name", ["simulated.json", "measured.json"])
def test_a_result_in_json_keeps_every_value(release, name):
    then = json.loads((release / name).read_text())
    now = json.loads(json.dumps(gr_relay.load_result(release / name).to_dict()))
    for point, read in zip(then.pop("points"), now.pop("points"), strict=True):
        assert {key: read[key] for key in point} == pytest.approx(point)
    assert is_within(then, now)


def test_a_result_in_csv_keeps_every_value(release):
    result = gr_relay.load_result(release / "simulated.csv")
    with (release / "simulated.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert is_within(json.loads(rows[0]["record"]), json.loads(json.dumps(result.to_dict())))
    assert list(result["relay"]) == [row["relay"] for row in rows]
    for column in rows[0].keys() - {"record", "relay", "stop"}:
        np.testing.assert_allclose(result[column], [float(row[column]) for row in rows])


@pytest.mark.parametrize("waveform", ["fbmc", "ofdm", "scfdma"])
def test_a_recording_gives_its_samples_its_scenario_and_its_frames(release, waveform):
    recording = gr_relay.open_recording(release / waveform)
    samples = np.concatenate([chunk.samples[0] for chunk in recording.chunks()])
    np.testing.assert_array_equal(samples, np.fromfile(release / f"{waveform}.sigmf-data", "<c8"))
    assert (recording.sample_rate, recording.captures[0].frequency) == (1.92e6, 2.45e9)
    assert not recording.warnings

    then = json.loads((release / f"{waveform}.sigmf-meta").read_text())["global"]["relay:scenario"]
    assert is_within(then, gr_relay.Scenario.from_dict(then).to_dict())

    status, report, errors = command("decode", release / waveform)
    assert status == 0, errors
    for packet, header in zip(report["packets"], stored(release, "frames"), strict=True):
        assert packet["crc_ok"]
        assert {key: packet[key] for key in header} == header
        assert bytes.fromhex(packet["payload"]).decode() == stored(release, "packet")
