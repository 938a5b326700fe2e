"""The doctor meets each usual failure, staged with stand-in packages, and names its cure."""

import json
import os
import subprocess
import sys

import pytest

from gr_relay.cli import diagnosis
from gr_relay.cli.main import main
from gr_relay.support import paths


@pytest.fixture
def shadow(tmp_path, monkeypatch):
    """Puts modules in front of the real ones, for the processes that the doctor starts."""
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    def write(name, source):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source)

    return write


def test_this_installation_is_healthy(monkeypatch, capsys):
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(paths.grc_blocks()))
    monkeypatch.setenv("UHD_MODULE_PATH", str(paths.uhd_module()))
    assert main(["doctor", "--format", "json"]) == 0
    states = {c["name"]: c["state"] for c in json.loads(capsys.readouterr().out)["checks"]}
    del states["socket buffers"]
    assert states == dict.fromkeys(["python", "numpy", "packages", "blocks", "grc", "uhd"], "ok")


def test_wrong_python_is_told_the_right_one(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    environment = os.environ | {"PYTHONPATH": str(paths.site_dir())}
    command = [tmp_path / "bin/python", "-m", "gr_relay", "doctor"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (1, "")
    assert "has no GNU Radio" in result.stdout
    assert "python3 -m venv --system-site-packages" in result.stdout


def test_numpy_2(shadow):
    shadow("numpy/__init__.py", "__version__ = '2.1.0'")
    finding = diagnosis.check_numpy()
    assert finding.state == "failed"
    assert "NumPy 2.1.0" in finding.detail
    assert "numpy<2" in finding.cure


@pytest.mark.parametrize(
    ("failure", "words"),
    [
        ("raise ImportError('referenced unknown base type \"gr::block\"')", "another pybind11"),
        ("import os; os.kill(os.getpid(), 9)", "crashed"),
    ],
)
def test_modules_that_do_not_load(shadow, failure, words):
    shadow("gr_relay/__init__.py", failure)
    finding = diagnosis.check_bindings()
    assert finding.state == "failed"
    assert words in finding.detail


def test_blocks_off_the_path_of_grc(monkeypatch):
    monkeypatch.delenv("GRC_BLOCKS_PATH", raising=False)
    finding = diagnosis.check_grc()
    assert finding.state == "warning"
    assert str(paths.grc_blocks()) in finding.cure


@pytest.mark.parametrize(("content", "words"), [(None, "missing"), (b"text", "does not load")])
def test_uhd_plug_in(tmp_path, monkeypatch, content, words):
    module = tmp_path / "plug-in.so"
    if content:
        module.write_bytes(content)
    monkeypatch.setattr(paths, "uhd_module", lambda: module)
    finding = diagnosis.check_uhd()
    assert finding.state == "failed"
    assert words in finding.detail


def test_small_socket_buffer(tmp_path):
    (tmp_path / "rmem_max").write_text("212992\n")
    (tmp_path / "wmem_max").write_text("50000000\n")
    cure = diagnosis.check_socket_buffers(tmp_path).cure
    assert cure == "sudo sysctl -w net.core.rmem_max=24862979"


def test_examples_are_copied_and_never_over_a_changed_file(tmp_path, monkeypatch):
    installed, copy = tmp_path / "installed", tmp_path / "my examples"
    (installed / "scheme").mkdir(parents=True)
    for name in "a.grc", "b.grc":
        (installed / "scheme" / name).write_text(name)
    monkeypatch.setattr(paths, "examples", lambda: installed)
    assert main(["examples", str(copy)]) == main(["examples", str(copy)]) == 0
    assert (copy / "scheme/a.grc").read_text() == "a.grc"
    (copy / "scheme/b.grc").write_text("mine")
    assert main(["examples", str(copy)]) == 2
    assert (copy / "scheme/b.grc").read_text() == "mine"
