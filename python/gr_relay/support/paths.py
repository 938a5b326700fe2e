"""Files that are installed outside the Python package; the build records where."""

import json
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


@cache
def _layout() -> dict[str, str]:
    return json.loads((_PACKAGE / "layout.json").read_text())


def version() -> str:
    return _layout()["version"]


def site_dir() -> Path:
    """The folder to put on a child process's ``PYTHONPATH`` so that it finds this package."""
    return _PACKAGE.parent


def grc_blocks() -> Path:
    return (_PACKAGE / _layout()["grc"]).resolve()


def examples() -> Path:
    return (_PACKAGE / _layout()["examples"]).resolve()


def uhd_module() -> Path:
    """The virtual USRP, for ``UHD_MODULE_PATH``."""
    return (_PACKAGE / _layout()["uhd"] / "librelay-virtual-usrp.so").resolve()
