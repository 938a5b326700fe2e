"""``gr-relay examples DIR``: copies of the installed examples, to open and change."""

import argparse
import filecmp
import shutil
from pathlib import Path

from gr_relay.support import paths
from gr_relay.support.errors import InputError

HELP = "copy the example scenarios and flowgraphs into a folder"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it is missing")


def main(args: argparse.Namespace) -> int:
    source = paths.examples()
    files = [f for f in sorted(source.rglob("*")) if f.is_file() and "__pycache__" not in f.parts]
    if not files:
        raise InputError(f"{source} holds no examples; install gr-relay again")
    copies = {file: args.folder / file.relative_to(source) for file in files}
    for file, copy in copies.items():
        if copy.exists() and not filecmp.cmp(file, copy, shallow=False):
            raise InputError(f"{copy} exists and differs from the example; choose another folder")
    for file, copy in copies.items():
        if not copy.exists():
            _copy_whole(file, copy)
    print(f"{len(copies)} files are in {args.folder}. Open a flowgraph with gr-relay grc FILE.")
    return 0


def _copy_whole(file: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    try:
        shutil.copyfile(file, copy)
    except BaseException:
        copy.unlink(missing_ok=True)
        raise
