"""scikit-build-core, with the wheel held to the NumPy that this machine's GNU Radio runs on.

Under a wider range pip upgrades NumPy whenever the newest Matplotlib or SciPy asks for it. The
wheel is linked to this machine's GNU Radio in any case, so the narrow range costs nothing.
"""

import base64
import hashlib
import os
import re
import subprocess
import zipfile
from pathlib import Path

from scikit_build_core import build
from scikit_build_core.build import (
    build_sdist,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, list[str] | str] | None = None,
    metadata_directory: str | None = None,
) -> str:
    requirement = f"numpy=={_numpy_series()}.*"
    name = build.build_wheel(wheel_directory, config_settings)
    _require(Path(wheel_directory, name), requirement)
    return name


def _numpy_series() -> str:
    # pip's build isolation hides the system's packages by means of PYTHONPATH.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    python = subprocess.check_output(["tools/find-python"], env=environment, text=True).strip()
    query = [python, "-c", "import numpy; print(numpy.__version__)"]
    return ".".join(subprocess.check_output(query, env=environment, text=True).split(".")[:2])


def _require(wheel: Path, requirement: str) -> None:
    """Add a requirement to a wheel's metadata, and mend the wheel's list of hashes."""
    with zipfile.ZipFile(wheel) as archive:
        files = {item: archive.read(item) for item in archive.infolist()}
    metadata, record = (
        next(item for item in files if item.filename.endswith(f".dist-info/{name}"))
        for name in ("METADATA", "RECORD")
    )
    field = b"\nRequires-Dist: "
    files[metadata] = files[metadata].replace(field, field + requirement.encode() + field, 1)
    digest = base64.urlsafe_b64encode(hashlib.sha256(files[metadata]).digest()).rstrip(b"=")
    entry = b"/METADATA,sha256=%s,%d" % (digest, len(files[metadata]))
    files[record] = re.sub(rb"/METADATA,[^\r\n]*", entry, files[record])
    with zipfile.ZipFile(wheel, "w") as archive:
        for item, content in files.items():
            archive.writestr(item, content)
