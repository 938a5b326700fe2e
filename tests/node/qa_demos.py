"""Each scheme's demo: the whole network in one window."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gr_relay.schemes.registry import built_in_names
from gr_relay.support import paths
from grc_programs import compiled, headless, read
from network_runs import processes

SCHEMES = pytest.mark.parametrize("scheme", built_in_names())
DRIVER = Path(__file__).with_name("drive_demo.py")


def drive(folder, scheme, packets, *screen):
    (program,) = compiled([paths.examples() / scheme / "demo.grc"], folder).values()
    words = [*screen, sys.executable, DRIVER, program, f"ipc://{folder}/air", str(packets)]
    variables = headless() | ({"QT_QPA_PLATFORM": "xcb"} if screen else {})
    done = subprocess.run(words, env=variables, capture_output=True, text=True, timeout=280)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@SCHEMES
def test_it_loses_nothing_and_obeys_its_switch_and_slider(tmp_path, scheme):
    result = drive(tmp_path, scheme, 20)
    assert result["lost"] == 0
    assert result["speed"] <= 1


@pytest.mark.acceptance
@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
@SCHEMES
def test_so_it_does_on_a_screen_with_both_cores_busy(tmp_path, scheme):
    with processes() as start:
        for _ in range(2):
            start(sys.executable, "-c", "while True: pass")
        assert drive(tmp_path, scheme, 200, "xvfb-run", "-a")["lost"] == 0


@SCHEMES
def test_the_examples_show_signal_processing_and_read_their_scenario(scheme):
    for file in (paths.examples() / scheme).glob("*.grc"):
        blocks = read(file)["blocks"]
        kinds = {block["id"] for block in blocks}
        assert "relay_chain_start" in kinds, file.name
        assert not kinds & {"relay_role_stage", "relay_slot_clock"}, file.name
        (scenario,) = (block for block in blocks if block["name"] == "scenario")
        assert scenario["parameters"]["value"] == f"{scheme}/scenario.toml"
