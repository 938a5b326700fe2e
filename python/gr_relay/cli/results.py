"""The options and the output that the commands with a sweep share."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from gr_relay.cli.common import add_format_argument, print_json, print_table, whole_number
from gr_relay.support.errors import InputError
from gr_relay.support.key_reference import as_typed

if TYPE_CHECKING:
    from gr_relay.schemes.api.simulation import Metric
    from gr_relay.sim.result import Point, Result


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    """Add ``--workers`` and ``--scheduler``."""
    parser.add_argument(
        "--workers", type=whole_number(1), metavar="N", help="processes (default: one per core)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://host:8786"
    )


def add_result_arguments(parser: argparse.ArgumentParser) -> None:
    """Add ``--out``, ``--plot`` and ``--format``."""
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="save each finished point here (JSON, or CSV if named so), and resume from it",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw a .png, .svg or .pdf")
    add_format_argument(parser, ("table", "csv", "json"))


def check_outputs(args: argparse.Namespace) -> None:
    """Refuse a picture that could not be saved, before the work and not after it."""
    from gr_relay.sim.plot import check_picture

    if args.plot:
        check_picture(args.plot)
        if args.out and args.out.resolve() == args.plot.resolve():
            raise InputError(f"--out and --plot both name {args.out}; give each its own file")


def report_result(result: Result, args: argparse.Namespace) -> None:
    """Print a result as ``--format`` asks, and draw it if it is complete and ``--plot`` asks."""
    from gr_relay.sim.files import to_csv

    if args.format == "json":
        print_json(result.to_dict())
    elif args.format == "csv":
        print(to_csv(result), end="")
    else:
        _print_table(result)
    if args.plot and result.complete:
        from gr_relay.sim.curves import figure_of
        from gr_relay.sim.plot import save_picture

        save_picture(figure_of([result]), args.plot)


def _print_table(result: Result) -> None:
    settings = " ".join(f"{key}={as_typed(value)}" for key, value in result.settings.items())
    print(f"# {result.scheme}, seed {result.seed}: {settings}")
    print(f"# snr_db: {result.snr_definition}")
    print("# in brackets: the 95% interval")
    rows = [_row(point, result.metrics) for point in result.points]
    headers = list(dict.fromkeys(key for row in rows for key in row))
    print_table(headers, [[row.get(key) for key in headers] for row in rows])


def _row(point: Point, metrics: list[Metric]) -> dict[str, object]:
    row: dict[str, object] = {key: as_typed(value) for key, value in point.place.items()}
    row["trials"] = point.trials
    for metric in filter(point.estimates.__contains__, metrics):
        estimate = point.estimates[metric]
        spec = ".2e" if metric.logarithmic else ".2f" if metric.kind == "decibels" else "#.4g"
        if estimate.errors is not None:
            row.setdefault("errors", estimate.errors)
        row[metric.name] = (
            f"{estimate.value:{spec}} [{estimate.low:{spec}}, {estimate.high:{spec}}]"
        )
        if metric in point.theory and metric == metrics[0]:
            row["theory"] = f"{point.theory[metric]:{spec}}"
    return {**row, "stop": point.stop, **point.extra}
