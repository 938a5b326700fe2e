"""Fetch the Python packages that gr-relay needs and GNU Radio's Python lacks.

    PYTHON bundle_packages.py FOLDER

Distributions have no ``sigmf``, and some only pydantic 1. So ``cmake --install`` and the Debian
package carry private copies, from FOLDER/packages. NumPy is never among them. FOLDER/debian.txt
lists the Debian packages that provide the rest.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

PROJECT = Path(__file__).parents[2] / "pyproject.toml"


def main(folder: Path) -> None:
    requirements = tomllib.loads(PROJECT.read_text())["project"]["dependencies"]
    requirements.append(f"numpy=={metadata.version('numpy')}")
    installed = sorted(f"{package.name} {package.version}" for package in metadata.distributions())
    stamp, state = folder / "made-from.json", json.dumps([sys.version, requirements, installed])
    if stamp.exists() and stamp.read_text() == state:
        return
    shutil.rmtree(folder, ignore_errors=True)
    packages = folder / "packages"
    packages.mkdir(parents=True)
    _fetch(requirements, packages)
    (folder / "debian.txt").write_text(", ".join(_debian_packages(requirements, packages)))
    stamp.write_text(state)


def _fetch(requirements: list[str], target: Path) -> None:
    """Ask pip what is missing, then install just that; ``--target`` alone would install all."""
    with tempfile.TemporaryDirectory() as scratch:
        venv.create(scratch, system_site_packages=True, symlinks=True, with_pip=True)
        pip = [
            f"{scratch}/bin/python",
            "-Im",
            "pip",
            "install",
            "-q",
            "--disable-pip-version-check",
        ]
        report = subprocess.check_output([*pip, "--dry-run", "--report", "-", *requirements])
        missing = [item["metadata"] for item in json.loads(report)["install"]]
        pins = [f"{item['name']}=={item['version']}" for item in missing]
        if pins:
            print("Bundling", *pins)
            subprocess.run([*pip, "--no-deps", "--target", target, *pins], check=True)
    shutil.rmtree(target / "bin", ignore_errors=True)


def _debian_packages(requirements: list[str], bundle: Path) -> list[str]:
    """Return the owners of whatever the project or its bundle takes from the system."""
    bundled = list(metadata.distributions(path=[str(bundle)]))
    wanted = requirements + [line for package in bundled for line in package.requires or ()]
    owners = set()
    for requirement in map(Requirement, wanted if shutil.which("dpkg-query") else ()):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        found = metadata.distributions(name=requirement.name, path=[str(bundle), *sys.path])
        package = next(iter(found))
        folder = Path(str(package.locate_file("")))
        if folder != bundle:
            owners.add(_owner(folder, package))
    return sorted(owners - {""})


def _owner(folder: Path, package: metadata.Distribution) -> str:
    pattern = f"{folder}/{package.name.replace('-', '?')}-{package.version}.*-info"
    search = subprocess.run(["dpkg-query", "-S", pattern], capture_output=True, text=True)
    if search.returncode:
        print(f"{package.name} in {folder} is no Debian package; other machines will lack it")
    return search.stdout.partition(":")[0]


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
