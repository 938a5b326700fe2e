"""Small C++ drivers for peers that have no Python interface, built on first use."""

import ctypes
import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from gr_relay.support.errors import InputError

ROOT = Path(__file__).resolve().parents[2]
BUILT = ROOT / "build" / "bench"


def load_driver(name: str, libraries: Sequence[str], package: str) -> ctypes.CDLL:
    """Load ``bench/drivers/NAME.cc``, whose ``extern "C"`` functions then run in this process.

    ``libraries`` are linked, and may include ``gnuradio-relay-kernels``. ``package`` is the Debian
    package to suggest if the build fails; nothing is installed.
    """
    source, driver = ROOT / "bench" / "drivers" / f"{name}.cc", BUILT / f"{name}.so"
    ours = [path for library in libraries for path in ROOT.glob(f"build/lib/lib{library}.so")]
    newest = max(path.stat().st_mtime for path in [source, *source.parent.glob("*.h"), *ours])
    if not driver.exists() or driver.stat().st_mtime < newest:
        print(f"building the driver {name}", file=sys.stderr)
        _build(source, driver, libraries, package)
    return ctypes.CDLL(str(driver))


def _build(source: Path, driver: Path, libraries: Sequence[str], package: str) -> None:
    BUILT.mkdir(parents=True, exist_ok=True)
    ours = ROOT / "build" / "lib"
    with TemporaryDirectory(dir=BUILT) as folder:  # another run never loads half a file
        fresh = Path(folder) / driver.name
        command = [
            *shlex.split(os.environ.get("CXX", "c++")),
            *("-std=c++17", "-O3", "-shared", "-fPIC", f"-I{ROOT / 'include'}"),
            *(str(source), "-o", str(fresh), f"-L{ours}", f"-Wl,-rpath,{ours}"),
            *(f"-l{library}" for library in libraries),
        ]
        try:
            subprocess.run(command, check=True)
        except (OSError, subprocess.CalledProcessError):
            raise InputError(
                f"{source.name} did not build; install its needs: apt install g++ {package}"
            ) from None
        fresh.replace(driver)
