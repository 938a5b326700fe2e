"""Each way to install, tried outside the checkout: it carries a file and shows its blocks in GRC.

These tests fetch Python packages. Two of them compile the project again, which ccache makes quick.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gr_relay.support import paths

pytestmark = [pytest.mark.acceptance, pytest.mark.timeout(3600)]

ROOT = Path(__file__).resolve().parents[2]
BUILD = paths.site_dir().parent
SYSTEM_PYTHON = sys._base_executable
CONSUMER_CMAKE = """
cmake_minimum_required(VERSION 3.20)
project(consumer C CXX)
find_package(gnuradio-relay 0.1 REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE gnuradio::gnuradio-relay)
"""
CONSUMER_SOURCE = """
#include <gnuradio/relay/slot_gate.h>
#include <iostream>
int main() { std::cout << gr::relay::slot_gate::make(1e6)->name(); }
"""


@pytest.fixture
def run(tmp_path):
    """Runs a command in a scratch folder, with nothing of the checkout in its environment."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GRC", "UHD"))}
    path = [folder for folder in os.get_exec_path() if not Path(folder).is_relative_to(ROOT)]
    environment = inherited | {
        "PATH": os.pathsep.join(path),
        "PYTHONNOUSERSITE": "1",
        "GRC_HIER_PATH": str(tmp_path / "hier"),
        "TMPDIR": str(tmp_path),
        "CCACHE_BASEDIR": str(tmp_path),
    }
    if shutil.which("ccache"):  # it knows a compiler by name, and pip would pick another alias
        commands = json.loads((BUILD / "compile_commands.json").read_text())
        environment["CXX"] = commands[0]["command"].split()[0]
        environment["CMAKE_CXX_COMPILER_LAUNCHER"] = "ccache"

    def run(*command, cwd=tmp_path, **variables):
        result = subprocess.run(
            command, cwd=cwd, env=environment | variables, capture_output=True, text=True
        )
        assert result.returncode == 0, f"{command}\n{result.stdout[-3000:]}{result.stderr[-3000:]}"
        return result.stdout

    return run


@pytest.fixture
def repository(tmp_path, run):
    """A git repository of the checkout as it is now, committed or not."""
    copy = tmp_path / "source"
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Copy", cwd=copy)
    return copy


@pytest.fixture
def environment(tmp_path, run):
    run(SYSTEM_PYTHON, "-m", "venv", "--system-site-packages", "env")
    return tmp_path / "env"


def check_installation(prefix, run, tmp_path):
    command = prefix / "bin" / "gr-relay"
    report = json.loads(run(command, "doctor", "--format", "json"))
    details = {check["name"]: check["detail"] for check in report["checks"]}
    assert str(prefix) in details["blocks"]
    assert str(ROOT) not in json.dumps(report)
    system_numpy = run(SYSTEM_PYTHON, "-c", "import numpy; print(numpy.__path__[0])").strip()
    assert f" in {system_numpy} " in details["numpy"]

    sent = shutil.copy(ROOT / "LICENSE", tmp_path)
    flags = ["--send", sent, "--out", "received", "--record", "heard", "--format", "json"]
    (flow,) = json.loads(run(command, "run", "one-way", *flags))["flows"]
    assert (tmp_path / flow["received"]).read_bytes() == Path(sent).read_bytes()
    assert json.loads(run(command, "decode", "heard/relay", "--format", "json"))["packets"]
    run(command, "simulate", "one-way", "--snr-db", "0,5", "--trials", "20", "--plot", "ber.png")

    run(command, "examples", "examples")
    flowgraphs = sorted(tmp_path.glob("examples/one-way/*.grc"))
    run(command, "grc", *flowgraphs, "--compile", "compiled")
    programs = [program.read_text() for program in tmp_path.glob("compiled/*.py")]
    assert sum("gr_relay." in program for program in programs) >= len(flowgraphs) > 0


def test_cmake_install_and_find_package(run, tmp_path):
    prefix = tmp_path / "my prefix"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    check_installation(prefix, run, tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(CONSUMER_CMAKE)
    (tmp_path / "main.cc").write_text(CONSUMER_SOURCE)
    run("cmake", "-B", "consumer", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "consumer")
    assert run("consumer/consumer") == "slot_gate"


def test_ctest_knows_every_test_file_and_runs_one(run):
    listed = json.loads(run("ctest", "--test-dir", BUILD, "--show-only=json-v1"))["tests"]
    assert {test["name"] for test in listed} == {f.stem for f in ROOT.glob("tests/**/qa_*.py")}
    assert "0 tests failed out of 1" in run("ctest", "--test-dir", BUILD, "-R", "^qa_settings$")


def test_debian_package(run, tmp_path):
    if not shutil.which("dpkg-deb"):
        pytest.skip("this is no Debian or Ubuntu")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path / "package")
    (package,) = tmp_path.glob("package/gr-relay_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("gnuradio", "python3-numpy", "libfftw3"))
    assert "Inst gr-relay" in run("apt-get", "install", "--simulate", package)
    run("dpkg-deb", "--extract", package, "root")
    check_installation(tmp_path / "root" / "usr", run, tmp_path)

    # Under /usr, the system's own Python and GRC must find it with no help.
    (init,) = tmp_path.glob("root/**/gr_relay/__init__.py")
    searched = run(SYSTEM_PYTHON, "-c", "import site; print(*site.getsitepackages())").split()
    assert f"/{init.parents[1].relative_to(tmp_path / 'root')}" in searched
    assert any(tmp_path.glob("root/usr/share/gnuradio/grc/blocks/relay_*.block.yml"))


def test_wheel(repository, environment, run, tmp_path):
    pip = environment / "bin" / "pip"
    run(pip, "wheel", "--no-deps", "-w", "dist", repository, SKBUILD_BUILD_DIR="build")
    shutil.rmtree(repository)
    run(pip, "install", *tmp_path.glob("dist/gr_relay-*.whl"))
    check_installation(environment, run, tmp_path)


def test_pip_install_from_git(repository, environment, run, tmp_path):
    pip, url = environment / "bin" / "pip", f"git+{repository.as_uri()}"
    run(pip, "install", "--no-cache-dir", url, SKBUILD_BUILD_DIR="build")
    shutil.rmtree(repository)
    check_installation(environment, run, tmp_path)
