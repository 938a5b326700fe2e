"""The checks of ``gr-relay doctor``.

This module needs only the standard library, and tries each import in a process of its own,
because a mismatched binary can crash the interpreter.
"""

import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from gr_relay.support import paths

SOCKET_BUFFER_BYTES = 24_862_979
"""What UHD asks for on 10 Gigabit Ethernet."""

_PACKAGES = ("matplotlib", "pydantic", "rich", "scipy", "sigmf", "threadpoolctl", "zmq")
_PIP_NAMES = {"pydantic": "pydantic>=2.5", "zmq": "pyzmq"}
_PROBE_SECONDS = 120
_REBUILD = "build gr-relay again from an empty build folder (make clean build)"
_GRC_PATHS = """
from gnuradio import gr
from gnuradio.grc.core.Config import Config
print(*Config(gr.version(), prefs=gr.prefs()).block_paths, sep="\\n")
"""


@dataclass(frozen=True)
class Finding:
    name: str
    state: Literal["ok", "warning", "failed", "skipped"]
    detail: str
    cure: str = ""


class _Answer(NamedTuple):
    ok: bool
    text: str
    """What the code printed, or the last line of its failure."""


def diagnose() -> Iterator[Finding]:
    """Yield one finding per check. Checks that need GNU Radio are skipped if it is broken."""
    python = check_python()
    yield python
    numpy = check_numpy() if python.state == "ok" else None
    yield numpy or Finding("numpy", "skipped", "needs the right Python")
    yield check_packages()
    for name, check in {"blocks": check_bindings, "grc": check_grc, "uhd": check_uhd}.items():
        works = numpy is not None and numpy.state == "ok"
        yield check() if works else Finding(name, "skipped", "needs a working GNU Radio")
    yield check_socket_buffers()


def check_python() -> Finding:
    """Does this interpreter have GNU Radio, and was gr-relay built for it?"""
    find = (
        "import importlib.util as u; print(u.find_spec('gnuradio').submodule_search_locations[0])"
    )
    version = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    if (found := _ask(find)).ok:
        return Finding("python", "ok", f"{sys.executable} ({version}), GNU Radio in {found.text}")
    cure = "install GNU Radio 3.10 (sudo apt install gnuradio gnuradio-dev)"
    for folder in dict.fromkeys([*os.get_exec_path(), "/usr/bin"]):
        if _ask(find, other := Path(folder, "python3")).ok:
            cure = f"install gr-relay into {other} -m venv --system-site-packages ENV"
            break
    return Finding("python", "failed", f"{sys.executable} ({version}) has no GNU Radio", cure)


def check_numpy() -> Finding:
    """GNU Radio's modules load only under the major version of NumPy that they were built for."""
    numpy = _ask("import numpy; print(numpy.__version__, 'in', numpy.__path__[0])")
    if not numpy.ok:
        return Finding("numpy", "failed", numpy.text, "sudo apt install python3-numpy")
    gnuradio = _ask("from gnuradio import blocks, gr; print(gr.version())")
    if gnuradio.ok:
        return Finding("numpy", "ok", f"NumPy {numpy.text} works with GNU Radio {gnuradio.text}")
    detail = f"GNU Radio does not load with NumPy {numpy.text}: {gnuradio.text}"
    if numpy.text.startswith("1."):
        return Finding("numpy", "failed", detail, "install GNU Radio again")
    cure = f"{_pip('uninstall', 'numpy')}, so that the system's NumPy shows through"
    return Finding("numpy", "failed", detail, f"{cure}; or {_pip('install', 'numpy<2')}")


def check_packages() -> Finding:
    """Do the Python packages load, and is pydantic new enough?"""
    imports = {name: f"import {name}" for name in _PACKAGES}
    imports["pydantic"] = "from pydantic import model_validator"
    if _ask("\n".join(["import gr_relay", *imports.values()])).ok:
        return Finding("packages", "ok", ", ".join(_PACKAGES))
    broken = [name for name, code in imports.items() if not _ask(f"import gr_relay; {code}").ok]
    numpy = _ask("import numpy; print(numpy.__version__)")
    wanted = [_PIP_NAMES.get(name, name) for name in broken]
    cure = _pip("install", *wanted, *([f"numpy=={numpy.text}"] if numpy.ok else []))
    return Finding("packages", "failed", f"missing, broken or too old: {', '.join(broken)}", cure)


def check_bindings() -> Finding:
    """Do the compiled modules load beside GNU Radio's?"""
    folder = paths.site_dir() / "gr_relay" / "bindings"
    modules = sorted({file.name.partition(".")[0] for file in folder.glob("*.so")})
    if not modules:
        return Finding("blocks", "failed", f"{folder} has no compiled module", _REBUILD)
    answer = _ask("\n".join(f"import gr_relay.bindings.{module}" for module in modules))
    if answer.ok:
        return Finding("blocks", "ok", f"gr-relay {paths.version()} in {folder.parent}")
    if "unknown base type" in answer.text:
        detail = f"built with another pybind11 than GNU Radio was ({answer.text})"
        cure = f"remove pip's pybind11, install pybind11-dev with apt, and {_REBUILD}"
        return Finding("blocks", "failed", detail, cure)
    detail = f"built for another Python or GNU Radio ({answer.text})"
    return Finding("blocks", "failed", detail, _REBUILD)


def check_grc() -> Finding:
    """Would GNU Radio Companion find the blocks if it were started without ``gr-relay grc``?"""
    blocks = paths.grc_blocks()
    if not any(blocks.glob("relay_*.block.yml")):
        return Finding("grc", "failed", f"{blocks} has no block files", "install gr-relay again")
    searched = _ask(_GRC_PATHS)
    if not searched.ok:
        return Finding("grc", "warning", searched.text, "install GNU Radio Companion")
    if any(blocks.is_relative_to(Path(line).resolve()) for line in searched.text.splitlines()):
        return Finding("grc", "ok", f"GRC finds the blocks in {blocks}")
    cure = f"start it with gr-relay grc, or export GRC_BLOCKS_PATH={shlex.quote(str(blocks))}"
    return Finding("grc", "warning", "plain gnuradio-companion does not find the blocks", cure)


def check_uhd() -> Finding:
    """Do gr-uhd and the virtual USRP load? No device is looked for."""
    uhd, module = _ask("import gnuradio.uhd"), paths.uhd_module()
    if not uhd.ok:
        return Finding("uhd", "failed", uhd.text, "install a GNU Radio that has gr-uhd")
    if not module.is_file():
        return Finding("uhd", "failed", f"the plug-in {module} is missing", _REBUILD)
    # UHD hides why a plug-in fails to load; the dynamic loader tells.
    loaded = _ask(f"import ctypes; ctypes.CDLL({str(module)!r})")
    if not loaded.ok:
        return Finding("uhd", "failed", f"the plug-in does not load ({loaded.text})", _REBUILD)
    listed = [Path(p).resolve() for p in os.environ.get("UHD_MODULE_PATH", "").split(":") if p]
    if any(map(module.is_relative_to, listed)):
        return Finding("uhd", "ok", f"every UHD program finds the virtual USRP in {module}")
    detail = "gr-relay finds the virtual USRP, but UHD's own programs do not"
    return Finding("uhd", "warning", detail, f"export UHD_MODULE_PATH={shlex.quote(str(module))}")


def check_socket_buffers(sysctl: Path = Path("/proc/sys/net/core")) -> Finding:
    """Small buffers make a USRP on Ethernet drop packets."""
    try:
        sizes = {name: int((sysctl / name).read_text()) for name in ("rmem_max", "wmem_max")}
    except OSError:
        return Finding("socket buffers", "skipped", "this system does not show their limits")
    detail = ", ".join(f"net.core.{name} is {size}" for name, size in sizes.items())
    small = [name for name, size in sizes.items() if size < SOCKET_BUFFER_BYTES]
    if not small:
        return Finding("socket buffers", "ok", detail)
    cure = "sudo sysctl -w " + " ".join(f"net.core.{n}={SOCKET_BUFFER_BYTES}" for n in small)
    return Finding("socket buffers", "warning", f"{detail}: small for a USRP on Ethernet", cure)


def _ask(code: str, python: Path | str = sys.executable) -> _Answer:
    site = str(paths.site_dir())
    search = f"import sys\nif {site!r} not in sys.path: sys.path.insert(0, {site!r})\n"
    command = [str(python), "-c", search + code]
    try:
        result = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_PROBE_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return _Answer(False, str(error))
    if result.returncode < 0:
        return _Answer(False, f"Python crashed: {signal.strsignal(-result.returncode)}")
    if result.returncode > 0:
        return _Answer(False, result.stderr.strip().rpartition("\n")[2])
    return _Answer(True, result.stdout.strip())


def _pip(*words: str) -> str:
    return shlex.join([sys.executable, "-m", "pip", *words])
