"""bench/run on rows of the test's own, so that nothing here is timed."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROWS = """
import os
from gr_relay.support.errors import InputError
from harness import Row

def chatty():
    os.write(1, b"a library's log")
    return [Row("rate", 6, 2, "a peer", "MS/s", 4), Row("delay", 1, 2, "budget", "ms", None, True)]

def absent():
    raise InputError("install the peer")

ROWS = {"chatty": chatty, "absent": absent}
"""


@pytest.fixture
def bench(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "bench" / "harness", tmp_path / "harness")
    (tmp_path / "rows").mkdir()
    (tmp_path / "rows" / "some.py").write_text(ROWS)
    return lambda *args: subprocess.run(
        [sys.executable, "-m", "harness", *args], cwd=tmp_path, capture_output=True, text=True
    )


def test_json_is_alone_on_standard_output_and_names_what_was_not_measured(bench):
    result = bench("--format", "json")
    report = json.loads(result.stdout)
    assert [(row["name"], row["ratio"]) for row in report["rows"]] == [("rate", 3), ("delay", 2)]
    assert report["not_measured"] == {"absent": "install the peer"}
    assert result.returncode == 0


def test_a_failed_check_fails_the_run_and_keeps_the_other_rows(bench, tmp_path):
    (tmp_path / "rows" / "wrong.py").write_text(
        "from harness import check\nROWS = {'wrong': lambda: check(False, 'outputs differ')}"
    )
    result = bench()
    assert result.returncode == 1
    assert "wrong: outputs differ" in result.stderr
    assert "4 MISSED" in result.stdout


@pytest.mark.parametrize(
    ("name", "cure"), [("absent", "install the peer"), ("typo", "chatty, absent")]
)
def test_a_named_row_that_cannot_run_is_bad_input(bench, name, cure):
    result = bench(name)
    assert result.returncode == 2
    assert cure in result.stderr
