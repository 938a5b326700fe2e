"""Results on disk: both formats, resuming, and never losing a user's data."""

import csv
import errno
import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from sweeps import TOY, is_alive, stall_at, stalled_workers, started, toy_json, wait_for

from gr_relay import load_result, simulate
from gr_relay.cli.main import main
from gr_relay.support.errors import InputError

QUICK = ["--trials", "200", "--workers", "1"]


@pytest.mark.parametrize("name", ["r.json", "r.csv", "r.CSV", "résultat 1"])
def test_a_file_gives_back_the_whole_result(tmp_path, name):
    sweep = {"note": ["=1+1", "007", "1", 'a,"b"\nc', "true", ""], "fading": [True, False]}
    result = simulate(TOY, [-3, 2.5], sweep=sweep, trials=1, workers=1, out=tmp_path / name)
    assert load_result(tmp_path / name).to_dict() == result.to_dict()
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_json_says_how_it_was_made(capsys):
    record = toy_json(capsys, "--snr-db", "5,10", "--seed", 7, "--set", "bits=8", *QUICK)
    assert (record["scheme"], record["seed"], record["settings"]["bits"]) == ("toy", 7, 8)
    assert record["format_version"] == 1 and "Es/N0" in record["snr_definition"]
    for point in record["points"]:
        assert point["ber_low"] < point["ber"] < point["ber_high"]
        assert point["ber"] == point["ber_errors"] / point["ber_count"]


def test_csv_is_a_plain_table_whose_text_cannot_run(capsys):
    arguments = ["--snr-db", "-5", "--sweep", "note==1+1,@x", "--format", "csv", *QUICK]
    assert main(["simulate", TOY, *arguments]) == 0
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert [(float(row["snr_db"]), row["note"]) for row in rows] == [(-5, "'=1+1"), (-5, "'@x")]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_keeps_its_points_and_resumes(tmp_path, capsys, ending):
    out, gate = tmp_path / "r.json", tmp_path / "gate"
    sweep = ["--snr-db", "0:5:15", "--trials", 100, "--workers", 2, *stall_at(15, gate)]
    with started("gr_relay", "simulate", TOY, *sweep, "--out", out, "--format=json") as process:
        wait_for(
            lambda: stalled_workers(gate) and out.exists() and len(load_result(out).points) > 2
        )
        (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
        printed, notes = process.communicate()
    wait_for(lambda: not any(map(is_alive, stalled_workers(gate))))
    assert "Traceback" not in notes and not load_result(out).complete
    if ending == signal.SIGINT:
        assert process.returncode == 130 and "resumes" in notes
        assert json.loads(printed) == json.loads(out.read_text())

    (gate / "go").touch()
    marked = json.loads(out.read_text())
    marked["points"][0]["mark"] = "kept"
    out.write_text(json.dumps(marked))
    resumed = toy_json(capsys, *sweep, "--out", out)
    assert resumed == json.loads(out.read_text())
    assert resumed["points"][0].pop("mark") == "kept"
    assert resumed == toy_json(capsys, *sweep)


def test_other_snrs_add_to_a_file(tmp_path, capsys):
    out = tmp_path / "r.csv"
    out.touch()
    for snrs in ("0,10", "5,10"):
        assert len(toy_json(capsys, "--snr-db", snrs, "--out", out, *QUICK)["points"]) == 2
    assert load_result(out)["snr_db"].tolist() == [0, 10, 5]


@pytest.mark.parametrize("change", ["--seed=2", "--set=bits=8", "--errors=5", "--metric=ber"])
def test_another_sweep_is_not_mixed_into_a_file(tmp_path, capsys, change):
    command = ["simulate", TOY, "--snr-db=0", f"--out={tmp_path / 'r.json'}", *QUICK]
    assert main(command) == 0
    before = (tmp_path / "r.json").read_bytes()
    assert main([*command, change]) == 2
    assert change[2:].split("=")[-2] in capsys.readouterr().err
    assert (tmp_path / "r.json").read_bytes() == before


def test_an_edited_scheme_does_not_resume(tmp_path):
    first, edited = (Path(shutil.copy(TOY, tmp_path / name)) for name in ("a.py", "b.py"))
    edited.write_text(edited.read_text().replace("2 * self", "3 * self"))
    simulate(first, 0, trials=1, workers=1, out=tmp_path / "r.json")
    with pytest.raises(InputError, match="its code"):
        simulate(edited, 0, trials=1, workers=1, out=tmp_path / "r.json")


@pytest.mark.parametrize("option", ["--out", "--plot"])
@pytest.mark.parametrize("content", [b"my thesis", b'{"points": []}', b"{", b"\x89PNG\0\xff"])
def test_an_unrelated_file_is_never_overwritten(tmp_path, capsys, option, content):
    (tmp_path / "mine.png").write_bytes(content)
    assert main(["simulate", TOY, option, str(tmp_path / "mine.png"), *QUICK]) == 2
    assert "left as it is" in capsys.readouterr().err
    assert (tmp_path / "mine.png").read_bytes() == content


@pytest.mark.parametrize("name", ["absent/r.json", "."])
def test_a_place_that_cannot_be_written_is_refused_before_the_work(tmp_path, name):
    assert main(["simulate", TOY, "--set=fault=raise", "--out", str(tmp_path / name)]) == 2


def test_a_full_disk_keeps_the_old_file_and_prints_the_new_point(tmp_path, capsys, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    out = tmp_path / "r.json"
    toy_json(capsys, "--snr-db", 0, "--out", out, *QUICK)
    monkeypatch.setattr(os, "fsync", full)
    assert main(["simulate", TOY, "--snr-db=0,5", f"--out={out}", "--format=json", *QUICK]) == 1
    printed, notes = capsys.readouterr()
    assert len(json.loads(printed)["points"]) == 2 and "No space left" in notes
    assert len(load_result(out).points) == 1 and list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"format_version": 2}, "format version 2"),
        ({"points": [{"snr_db": 0}]}, "'trials' is missing"),
        ({"points": [{"snr_db": "x"}]}, "damaged"),
        ({"metrics": [{"name": ["ber"], "label": 3}]}, "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_named(tmp_path, damage, cause):
    record = simulate(TOY, 0, trials=1, workers=1).to_dict()
    (tmp_path / "r.json").write_text(json.dumps(record | damage))
    with pytest.raises(InputError, match=cause):
        load_result(tmp_path / "r.json")
