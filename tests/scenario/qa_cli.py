"""What every command shares: options, exit statuses, and what goes to which stream."""

import json
import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from gr_relay.cli.main import command_names, main

CHAIN = str(Path(__file__).with_name("chain_scheme.py"))

# Stands in for a command, so that the frame round it can meet every way of ending.
PROBE = """
import os, sys, time
from gr_relay.cli import common
from gr_relay.cli.commands import grc as command
from gr_relay.cli.main import main

def add_arguments(parser):
    common.add_scenario_arguments(parser)
    common.add_snr_argument(parser, sweep="SWEEP" in os.environ)
    common.add_radio_argument(parser)
    common.add_format_argument(parser)

def run(args):
{body}
    return 0

command.add_arguments, command.main = add_arguments, run
sys.exit(main())
"""


def start_probe(body, *arguments, **options):
    program = PROBE.format(body=textwrap.indent(textwrap.dedent(body), "    "))
    command = [sys.executable, "-c", program, "grc", CHAIN, *arguments]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen(command, text=True, **options)


def probe(body, *arguments, **options):
    with start_probe(body, *arguments, **options) as process:
        out, err = process.communicate()
    assert "Traceback" not in err
    return process.returncode, out, err


def test_json_has_standard_output_to_itself():
    body = """
    import numpy as np
    from gnuradio import gr
    gr.logger("block").error("from GNU Radio")
    print("from Python")
    os.system("echo from a child")
    scenario = common.scenario_from(args, on_air=True)
    common.print_json({"snr": np.array(scenario.snr_points), "seed": scenario.seed,
                       "radio": scenario.radio.kind, "nan": np.float32("nan")})
    """
    flags = ["--snr-db", "-5:5:5", "--seed", "1e3", "--radio", "Virtual_USRP", "--format", "JSON"]
    status, out, err = probe(body, *flags, env=os.environ | {"SWEEP": "1"})
    assert status == 0
    assert json.loads(out) == {
        "snr": [-5, 0, 5],
        "seed": 1000,
        "radio": "virtual-usrp",
        "nan": None,
    }
    assert all(source in err for source in ("from GNU Radio", "from Python", "from a child"))


def test_command_with_one_snr_refuses_two():
    status, out, err = probe("common.scenario_from(args, on_air=True)", "--snr-db", "12,5")
    assert (status, out) == (2, "")
    assert "decimal point" in err


def test_unforeseen_error_is_one_line():
    status, _, err = probe("1 / 0")
    assert status == 1
    assert err.count("\n") == 1
    assert "ZeroDivisionError" in err


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_signal_unwinds_the_command(ending):
    body = """
    try:
        print("running", flush=True)
        time.sleep(600)
    finally:
        print("cleared up")
    """
    default_ctrl_c = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with start_probe(body, preexec_fn=default_ctrl_c) as process:
        process.stdout.readline()
        process.send_signal(ending)
        out, err = process.communicate()
    assert (process.returncode, out, err.count("\n")) == (128 + ending, "cleared up\n", 1)


@pytest.mark.parametrize("output_format", ["table", "json"])
def test_closed_pipe_is_silent_and_full_disk_is_named(output_format):
    body, flags = "common.print_json({})", ["--format", output_format]
    reader, writer = os.pipe()
    os.close(reader)
    assert probe(body, *flags, stdout=writer) == (141, None, "")
    os.close(writer)
    with Path("/dev/full").open("w") as full:
        status, _, err = probe(body, *flags, stdout=full)
    assert status == 1
    assert "No space left" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["scheems"], "did you mean 'schemes'"),
        (["schemes", "--fromat", "json"], "did you mean --format"),
        (["schemes", "--format", "xml"], "choose from table, json"),
        (["schemes", "on-way"], "did you mean 'one-way'"),
        (["simulate", "one-way", "--set", "air.ppm=5"], "gr-relay measure honours"),
        (["grc", "absent.grc"], "absent.grc: no such file"),
    ],
)
def test_bad_input_is_status_2(words, message, capsys):
    assert main(words) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert message in err


def test_failure_is_a_json_object_too(capsys):
    assert main(["schemes", "absent", "--format=json"]) == 2
    assert "unknown scheme" in json.loads(capsys.readouterr().out)["error"]


def test_help_lists_every_command_and_imports_none():
    command = [sys.executable, "-X", "importtime", "-m", "gr_relay", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    described = {line.split()[0] for line in result.stdout.splitlines() if len(line.split()) > 2}
    assert described >= set(command_names())
    assert not any(module in result.stderr for module in ("gnuradio", "numpy", "pydantic"))


def test_schemes_shows_keys_values_and_defaults(capsys):
    assert main(["schemes", CHAIN, "--format", "json"]) == 0
    keys = {key["key"]: key for key in json.loads(capsys.readouterr().out)["settings"]}
    assert keys["modulation"]["values"] == "qpsk, 16qam"
    assert keys["subcarriers"]["values"] == "whole number from 16 up to 1024"
    assert keys["position"]["default"] == 0.5
    assert main(["schemes", CHAIN, "--all"]) == 0
    assert "air.ppm" in capsys.readouterr().out


def test_installed_package_adds_a_scheme_and_a_broken_one_hides_none(tmp_path, monkeypatch, capsys):
    package = tmp_path / "extra-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: extra\nVersion: 1.0\n")
    entry_points = "[gr_relay.schemes]\nchain = chain_scheme:SCHEME\nbroken = absent_module\n"
    (package / "entry_points.txt").write_text(entry_points)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(Path(CHAIN).parent)
    assert main(["schemes", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    assert {"one-way", "chain"} <= {scheme["name"] for scheme in json.loads(out)["schemes"]}
    assert "'broken' (absent_module) fails to load" in err
