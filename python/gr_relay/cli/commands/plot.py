"""``gr-relay plot``."""

import argparse
from pathlib import Path

from gr_relay.cli.common import note
from gr_relay.sim.curves import figure_of
from gr_relay.sim.files import load_result
from gr_relay.sim.plot import check_picture, save_picture

HELP = "Draw theory, simulation and measurement in one picture"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "results", nargs="+", type=Path, metavar="RESULT", help="a file of simulate or measure"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="a .png, .svg or .pdf"
    )
    parser.add_argument(
        "--metric", metavar="NAME", help="the y axis (default: the first that all results have)"
    )
    parser.add_argument(
        "--x", metavar="KEY", help="snr_db or a swept setting (default: the one with most values)"
    )
    parser.add_argument(
        "--label",
        action="append",
        default=[],
        metavar="TEXT",
        help="one for each curve (default: the settings that set it apart)",
    )
    parser.add_argument("--title", metavar="TEXT", help="default: the scheme's name")


def main(args: argparse.Namespace) -> int:
    check_picture(args.out)
    results = [load_result(path) for path in args.results]
    for path, result in zip(args.results, results, strict=True):
        if not result.complete:
            note(f"{path} is from an unfinished sweep; its finished points are drawn.")
    save_picture(figure_of(results, args.metric, args.x, args.label, args.title), args.out)
    return 0
